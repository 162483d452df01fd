"""Variants built to order but made or carried in batches, and the safety stock that this costs.

Camisullis and Giard (2008), section 2; Camisullis, Giard and Mendy-Bilek (2011), section 3.2.
"""

from .delivery import fill_delivery
from .steady_state import batch_safety_stocks, shortfall_law

__all__ = ["batch_safety_stocks", "fill_delivery", "shortfall_law"]
