"""The list of runs, alike in the dashboard and in `fastui runs`."""
