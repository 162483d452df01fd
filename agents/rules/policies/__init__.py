"""Ordering policies. Importing a module here enters its policy in the catalogue."""

from . import anchoring, base_stock, cover, fixed_quantity, kanban, lots, min_max, proportional
from .planner import Planner
from .policy import POLICIES, Policy, StockView

__all__ = [
    "POLICIES",
    "Planner",
    "Policy",
    "StockView",
    "anchoring",
    "base_stock",
    "cover",
    "fixed_quantity",
    "kanban",
    "lots",
    "min_max",
    "proportional",
]
