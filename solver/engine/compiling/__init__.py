"""From a settled problem to the whole numbers that searches and bounds work on."""
