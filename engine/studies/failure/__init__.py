"""A unit fails during the day."""
