"""Reading spectrum scans from analysers and receivers. A file's layout tells its format."""
