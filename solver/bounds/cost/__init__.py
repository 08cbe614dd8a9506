"""Lower bounds on cost, for the objectives that may break constraints at a penalty."""
