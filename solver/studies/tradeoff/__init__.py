"""Trade-offs: one problem, solved for several numbers of channels or of changes."""
