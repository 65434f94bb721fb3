"""Figures and results in a planner's words, for exports and screens alike."""
