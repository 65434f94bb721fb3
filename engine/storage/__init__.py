"""Saved results: the file format, and the folder that the app keeps them in."""
