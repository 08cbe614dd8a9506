"""Writing a certificate of a run's bound. Each is verified before it counts."""
