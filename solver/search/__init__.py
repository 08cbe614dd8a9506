"""The searches, which find assignments and improve them. Proofs are mostly in `solver.bounds`."""
