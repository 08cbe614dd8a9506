"""One module a lower bound; each gives a value and the subgraph that proves it."""
