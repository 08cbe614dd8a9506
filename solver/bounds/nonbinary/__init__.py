"""Bounds for the rules that bind more than two transmitters at a time."""
