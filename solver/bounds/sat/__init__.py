"""Bounds, and assignments, from a SAT solver."""
