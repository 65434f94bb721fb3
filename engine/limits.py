"""Sizes beyond which input is refused, all well above real use."""

MAX_TRIPS = 100_000
MAX_UNIT_TYPES = 24
MAX_COMPOSITIONS = 20_000
"""Ways to form a train within one trip's length and unit limits."""
MAX_EMPTY_RUN_LINKS = 3_000_000
"""Useful (arrival, empty run) choices in the network, times the number of unit types."""
MAX_STUDY_CASES = 5_000
