"""The clique view's work. For helper processes."""
