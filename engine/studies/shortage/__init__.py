"""What a given fleet can carry."""
