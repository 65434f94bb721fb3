"""Kept until `commands/gtfs.py` imports `text_tables`."""

from tuap_tui.cli.text_tables import show_table as show_table
