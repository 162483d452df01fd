"""A need divided among suppliers, so that their shares hold in the long run."""

from collections.abc import Sequence

import numpy as np

from ....network.fields import Quantities


def divide(need: Quantities, shares: Sequence[float], allotted: Quantities) -> Quantities:
    """Divide a need by the suppliers' shares, as suppliers x items x replications.

    One that has been allotted more than its share so far waits.
    """
    weights = np.array(shares)[:, None, None] / sum(shares)
    allotted = allotted * (weights > 0)
    claims = weights * (np.cumsum(allotted, axis=0)[-1] + need) - allotted
    reached = np.cumsum(np.maximum(claims, 0.0), axis=0)
    served = np.floor(reached * need / np.maximum(reached[-1], 1) + 0.5)
    portions: Quantities = np.diff(served, axis=0, prepend=0.0)
    return portions


def split_lump(way: int, shares: Sequence[float], containers: Sequence[int]) -> float:
    """How far one supplier's orders can stray from its share of the need.

    They run ahead by a container. They fall behind while the stock lives on another's container.
    """
    own = shares[way]
    if not 0 < own < 1:
        return containers[way] - 1
    others = (pair for n, pair in enumerate(zip(shares, containers, strict=True)) if n != way)
    return containers[way] + sum(
        (size - 1) * own / (own + share) for share, size in others if share
    )
