"""The clique procedure, step by step or unattended."""
