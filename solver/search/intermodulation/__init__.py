"""What searches need to keep intermodulation products off carriers."""
