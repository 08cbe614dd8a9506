"""`auto`: all searches and bounds that suit a problem, side by side."""
