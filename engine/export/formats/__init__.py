"""Tables as the bytes of a file."""
