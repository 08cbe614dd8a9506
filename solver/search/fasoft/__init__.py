"""The report's named methods, and the moves that only they use."""
