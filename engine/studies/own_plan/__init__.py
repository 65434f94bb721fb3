"""The operator's own plan: reading it, judging it, and what a few changes to it would save."""
