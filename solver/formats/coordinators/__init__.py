"""The lists of frequencies that microphone coordinators exchange, one module a kind."""
