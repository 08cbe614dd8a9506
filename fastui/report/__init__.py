"""The page that a run is handed over as."""
