"""The correlation bound for a fixed spectrum. docs/correlations.md states the method."""
