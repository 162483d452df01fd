"""Orders in whole containers, with a minimum and within a capacity."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....network.apportion import pro_rata, turn
from ....network.fields import Quantities


def round_to_containers(need: ArrayLike, container: ArrayLike, slack: ArrayLike) -> NDArray:
    """Round down where the shortfall is within `slack` (R - R_beta), and up elsewhere.

    Camisullis, Giard and Mendy-Bilek (2011), equation 7. The arguments broadcast.
    """
    shortfall = np.mod(need, container)
    return np.subtract(need, shortfall) + np.multiply(container, np.greater(shortfall, slack))


def round_to_lots(need: Quantities, container: int, least: int, slack: Any = 0.0) -> Quantities:
    """Nothing, or whole containers that come to `least` or more."""
    order = round_to_containers(need, container, slack) if container > 1 else need
    if least > container:
        return np.where(need > slack, np.maximum(order, least), 0.0) * (order > 0)
    return order


def within_capacity(
    order: Quantities, container: int, least: int, capacity: int, day: int
) -> Quantities:
    """The items' orders cut pro rata. Where not all their minimums fit, they take turns."""
    if least == container:
        return container * pro_rata(order / container, capacity // container, day)
    first = int(turn(day) * len(order))
    places = np.roll(np.cumsum(np.roll(order > 0, -first, axis=0), axis=0), first, axis=0)
    base = least * ((order > 0) & (places * least <= capacity))
    room = (capacity - base.sum(axis=0)) // container
    cut: Quantities = base + container * pro_rata(
        (order - base) * (base > 0) / container, room, day
    )
    return cut
