"""One module a pane. Each draws the workspace as it stands, and starts flows."""
