"""Plans and bounds with no solver: trains and station prices answer each other while the trains slowly set."""
