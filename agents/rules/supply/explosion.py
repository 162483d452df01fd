"""One level of a BOM: what products take of their inputs, and what the inputs allow."""

import numpy as np
from scipy import sparse

from ....network.fields import ROUNDING, Quantities


class Explosion:
    """`uses` is inputs x products."""

    def __init__(self, uses: Quantities) -> None:
        self.uses = uses
        self.is_whole = not np.any(uses % 1)
        # BLAS would sum in an order that depends on the number of replications.
        self._matrix = sparse.csr_array(uses) if uses.shape[1] > 1 else None
        self._inputs = [np.flatnonzero(column) for column in uses.T]

    def __call__(self, products: Quantities) -> Quantities:
        return self.uses * products if self._matrix is None else self._matrix @ products

    def allowed(
        self, waiting: Quantities, available: Quantities, day: int
    ) -> tuple[Quantities, Quantities]:
        """What can start, and what that uses.

        Products share a short input pro rata, and then take turns at the rest.
        """
        needed = self(waiting)
        lacking = needed > (available if self.is_whole else available + ROUNDING)
        if not lacking.any():
            return waiting, needed
        short = np.flatnonzero(lacking.any(axis=0))
        wanted, left = waiting[:, short], available[:, short]
        started = np.zeros_like(wanted)
        if len(wanted) > 1:
            covered = np.minimum((left + ROUNDING) / np.maximum(needed[:, short], ROUNDING), 1)
            for product, inputs in enumerate(self._inputs):
                part = covered[inputs].min(axis=0, initial=1)
                started[product] = np.floor(wanted[product] * part)
            left = left - self(started)
        for turn in range(len(wanted)):
            product = (day + turn) % len(wanted)
            inputs = self._inputs[product]
            uses = self.uses[inputs, product, None]
            most = np.floor((left[inputs] + ROUNDING) / uses).min(axis=0, initial=np.inf)
            more = np.minimum(wanted[product] - started[product], np.maximum(most, 0))
            started[product] += more
            left[inputs] -= uses * more
        result = waiting.copy()
        result[:, short] = started
        return result, self(result)
