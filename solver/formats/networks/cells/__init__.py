"""The table `cells` of a network, which may also stand alone."""
