"""The exact method: a search that closes the gap between plans and bounds."""
