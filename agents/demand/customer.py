"""What a rationing rule can read of one customer."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...network.fields import Quantities
from .claim import Claim


class CustomerItemView:
    """What one customer has told of one item: the `CustomerView` that a rationing rule sees."""

    def __init__(self, claim: Claim, item: str) -> None:
        self.name, self._account = claim.customer, claim.account
        self._row = list(claim.items).index(item)

    @property
    def notes(self) -> Mapping[str, Any]:
        return {
            key: value[self._row].copy() if isinstance(value, np.ndarray) else value
            for key, value in self._account.notes.items()
        }

    def end_demand(self) -> Quantities | None:
        told = self._account.end_demand()
        return None if told is None else np.array(told[self._row])

    def scheduled(self, days: int) -> Quantities:
        return np.array(self._account.scheduled(days)[self._row])
