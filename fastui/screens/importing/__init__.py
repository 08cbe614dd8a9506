"""The import view, in which the user says what a file means."""
