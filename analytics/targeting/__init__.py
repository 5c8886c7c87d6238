"""Whom the agents should target."""

from analytics.targeting.methods import compare, optimize, what_if
from analytics.targeting.plan import Plan, Target

__all__ = ["Plan", "Target", "compare", "optimize", "what_if"]
