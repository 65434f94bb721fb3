"""The Plan pane, with a module for each group of views."""
