"""Every table that an export can hold, in one model for all formats."""
