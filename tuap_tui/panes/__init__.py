"""One module a pane. Each draws what is open as it stands, and starts flows."""
