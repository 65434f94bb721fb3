"""Fleets that fall short: least shortage, spares against breakdowns, and replanning a day."""
