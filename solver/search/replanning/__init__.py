"""Replanning: making today's assignment valid while retuning as few transmitters as possible."""
