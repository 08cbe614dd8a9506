"""Finding maximum cliques: sets of cells that all constrain each other, and so bound the span."""
