"""From a job to a run folder: the one path for solve, the daemon and the dashboard."""
