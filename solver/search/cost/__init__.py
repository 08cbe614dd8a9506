"""Breaking least: cost tables, annealing and neighbourhoods."""
