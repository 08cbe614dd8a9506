"""Runs searches and bounds together until they meet or time ends."""
