"""Searches for the least total penalty in a fixed spectrum, where constraints may be broken."""
