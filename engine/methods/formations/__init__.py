"""The model and the search for rules under which it matters which units stay together, and where they stand."""
