"""From a study's findings to tables, tests and plots. `writing` has the entry points."""
