"""Arguments for the least span of a subgraph."""
