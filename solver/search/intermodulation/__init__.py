"""Keeping products off carriers."""
