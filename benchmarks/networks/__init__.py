"""Planners' networks, through the installed command: `python -m benchmarks.networks PART`."""
