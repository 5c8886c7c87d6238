"""The mathematics, from matrices, measured in products."""
