"""Spares against several units being out at once."""
