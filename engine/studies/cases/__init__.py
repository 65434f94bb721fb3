"""What the studies of fleets that fall short share."""
