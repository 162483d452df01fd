"""One level of a BOM: what products take of their inputs, and what the inputs allow."""

import numpy as np

from ....network.compiling import Given, Written, compiled, dense
from ....network.fields import ROUNDING, Floats, Quantities


class Explosion:
    """One level of a BOM: call it with products x replications for the inputs that they take.

    `uses` is inputs x products. BLAS would sum in an order that depends on the replications.
    """

    def __init__(self, uses: Quantities) -> None:
        self.uses = np.array(uses, dtype=float, order="C")

    def __call__(self, products: Quantities) -> Quantities:
        needed = np.empty((len(self.uses), products.shape[1]))
        _explode(self.uses, products, needed)
        return needed


@compiled
def _explode(uses: Written, made: Given, needed: Written) -> None:
    products = dense(made, uses.shape[1], needed.shape[1])
    for i in range(len(uses)):
        for j in range(needed.shape[1]):
            needed[i, j] = 0.0
        for product in range(len(products)):
            quantity = uses[i, product]
            if quantity != 0:
                for j in range(needed.shape[1]):
                    needed[i, j] += quantity * products[product, j]


@compiled
def cut_to_inputs(
    uses: Written, started: Written, available: Written, leeway: float, day: int
) -> Floats:
    """Cut `started` down to what the available inputs allow, and return what that uses of them.

    Products share a short input pro rata, and then take turns at the rest.
    """
    inputs, products = uses.shape
    needed, left, wanted = np.empty_like(available), np.empty(inputs), np.empty(products)
    _explode(uses, started, needed)
    is_short = np.zeros(started.shape[1], dtype=np.bool_)
    for i in range(inputs):
        for j in range(len(is_short)):
            is_short[j] |= needed[i, j] > available[i, j] + leeway
    if not is_short.any():
        return needed
    for j in range(len(is_short)):
        if not is_short[j]:
            continue
        for p in range(products):
            wanted[p], part = started[p, j], 1.0 if products > 1 else 0.0
            for i in range(inputs if products > 1 else 0):
                if uses[i, p]:
                    part = min(part, (available[i, j] + ROUNDING) / max(needed[i, j], ROUNDING))
            started[p, j] = np.floor(wanted[p] * part)
        for i in range(inputs):
            taken = 0.0
            for p in range(products):
                taken += uses[i, p] * started[p, j]
            left[i] = available[i, j] - taken
        for turn in range(products):
            p = (day + turn) % products
            more = wanted[p] - started[p, j]
            for i in range(inputs):
                if uses[i, p]:
                    more = min(more, max(np.floor((left[i] + ROUNDING) / uses[i, p]), 0.0))
            started[p, j] += more
            for i in range(inputs):
                left[i] -= uses[i, p] * more
    _explode(uses, started, needed)
    return needed
