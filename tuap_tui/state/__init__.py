"""What the app holds and remembers. No widgets."""
