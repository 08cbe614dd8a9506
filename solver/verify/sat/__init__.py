"""Arguments that prove a bound by showing that a SAT formula has no solution."""
