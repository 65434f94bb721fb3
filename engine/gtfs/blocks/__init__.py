"""`block_id`: the operator's plan as a feed states it, and a plan written back in the same way."""
