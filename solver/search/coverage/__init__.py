"""What searches need for coverage: keeping the summed interference at reception points low."""
