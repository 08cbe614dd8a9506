"""Problems, assignments, the plain checker, and what a run shares with its methods."""
