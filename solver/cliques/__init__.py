"""Maximum cliques, near cliques and the clique procedure."""
