"""Plain data and the plain checker."""
