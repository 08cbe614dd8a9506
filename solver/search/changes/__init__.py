"""Searching where the number of retunings counts: under a limit, or as a second aim."""
