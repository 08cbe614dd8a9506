"""Breaking nothing, in as few channels as possible."""
