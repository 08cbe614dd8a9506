"""What spectrum analysers and receivers save, recognised by its shape."""
