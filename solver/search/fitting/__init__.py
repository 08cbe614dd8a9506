"""Searches that keep every constraint: minimum span, minimum order, and most placed."""
