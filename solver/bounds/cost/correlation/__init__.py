"""The correlation bound for a fixed spectrum. docs/bounds.md states the method."""
