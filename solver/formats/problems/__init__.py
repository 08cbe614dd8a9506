"""Readers of problems, with one module for each format. `formats.kinds` lists the formats."""
