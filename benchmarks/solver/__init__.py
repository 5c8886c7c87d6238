"""The mathematics, from matrices, measured in plain solves."""
