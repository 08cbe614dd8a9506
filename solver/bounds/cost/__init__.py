"""Bounds for the objectives that may break constraints, on the tables that `auto` anneals."""
