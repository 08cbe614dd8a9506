"""Maximum cliques."""
