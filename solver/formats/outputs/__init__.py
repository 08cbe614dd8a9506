"""Writers of plans, problems and reports."""
