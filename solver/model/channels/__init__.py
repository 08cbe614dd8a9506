"""Sets of channels: as people write them, as domains, and as frequencies."""
