"""The exact method: one flow model, and a search that closes the gap between plans and bounds."""
