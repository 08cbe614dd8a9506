"""From bytes to rows to named columns, however a table was saved."""
