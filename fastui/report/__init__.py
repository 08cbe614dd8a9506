"""The report: one HTML page that presents a run to somebody else."""
