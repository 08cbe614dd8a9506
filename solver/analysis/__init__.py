"""Classification, spectrum efficiency, and matrices built from sites."""
