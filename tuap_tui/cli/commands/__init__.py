"""The commands. They load the solver and the readers only when they run, so that `--help` is quick."""
