"""Questions about a problem or a plan: classification and spectrum efficiency."""
