"""The search for problems with a rule that binds more than two transmitters at a time."""
