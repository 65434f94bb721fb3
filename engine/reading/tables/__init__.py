"""From a grid of cells to a table of the contract's columns."""
