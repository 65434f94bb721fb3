"""Small concessions that save a unit."""
