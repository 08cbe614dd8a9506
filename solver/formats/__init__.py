"""Readers and writers of problems, plans, jobs and reports."""
