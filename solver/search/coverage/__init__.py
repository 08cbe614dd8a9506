"""Keeping summed interference off reception points."""
