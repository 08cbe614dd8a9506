"""Annealing a network of cells: the main search of `auto` where constraints may be broken."""
