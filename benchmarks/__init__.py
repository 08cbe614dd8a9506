"""Benchmarks. Run each from the project's root, one at a time: `python -m benchmarks.NAME`."""
