"""Plans: what the methods yield, the duties formed from that, the checker and the measures."""
