"""The problem and its rules: instances, compositions and the station network."""
