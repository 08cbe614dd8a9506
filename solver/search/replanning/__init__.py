"""Retuning as few transmitters as possible."""
