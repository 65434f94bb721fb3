"""Spares against one unit's failure."""
