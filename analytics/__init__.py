"""The opinion model on SciPy sparse matrices."""
