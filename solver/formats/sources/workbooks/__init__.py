"""Workbooks, whose sheets are turned into the same text that a CSV file would hold."""
