"""The flow of each unit type through the network, as an integer program."""
