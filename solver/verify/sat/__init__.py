"""Arguments whose formula has been refuted."""
