"""Cost against the number of couplings."""
