"""Why a fleet is what it is, and what would change it."""
