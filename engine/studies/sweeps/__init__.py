"""One value over a range, with the cheapest fleet at each step."""
