"""Linear solves with M = D - W, and proofs of their accuracy. docs/method.md explains both."""
