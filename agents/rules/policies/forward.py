"""What a rule that goes by the position alone will order on a coming day."""

from typing import Any, NamedTuple

import numpy as np

from ....network.fields import ROUNDING, Quantities
from .policy import Policy, orders_up_to, whole_order_up_to


class _Coming(NamedTuple):
    """A stand-in for the `StockView` of a coming day, for a rule that reads only the position.

    The position is counted from that day's `cover`.
    """

    position: Any
    on_hand: float = 0.0
    owed: float = 0.0

    @property
    def on_order(self) -> Any:
        return self.position

    def cover(self) -> float:
        return 0.0


_AT_COVER: Any = _Coming(0.0)


def forward_order(policy: Policy, lacking: Quantities) -> Quantities:
    """The order where the position is `lacking` below the lowest that the rule puts up with."""
    target = policy.target(_AT_COVER)
    position = target - policy.lump - lacking
    if orders_up_to(policy):
        return whole_order_up_to(target, position)
    stock: Any = _Coming(position)
    return np.ceil(policy.order(stock) - ROUNDING) + 0.0
