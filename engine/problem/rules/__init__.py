"""What each rule asks of an instance, in a module named after it. `in_use` tells which ones an instance has."""
