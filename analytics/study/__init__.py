"""The analyses on a stored topic: export it, compute, and write the result back."""
