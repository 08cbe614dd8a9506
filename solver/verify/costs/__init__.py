"""Arguments for the least cost on a fixed set of channels."""
