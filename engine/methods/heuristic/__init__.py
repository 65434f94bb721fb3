"""The Peak Period Heuristic of Hamers (2019), chapter 4."""
