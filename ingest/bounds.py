"""`parse_bound`, for programs that import it from here."""

from graph.bounds import parse_bound

__all__ = ["parse_bound"]
