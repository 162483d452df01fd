"""A supplier that scales down the signals of a customer who has announced too much."""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from ....network.fields import ROUNDING, Quantities
from ....protocols.messages import Message, PlanningBom
from ...supply.sale import Sale
from .announcements import Announced, Announcements

_KEPT = 0.99  # of a day's weight, with each further day
_FIRST_REVISIONS, _LATER = (10, 20, 40), 80  # days. Each has every replication's levels found anew
_FEWEST_ORDERS = 4  # on which a judgement rests
_STEPS = 100_000  # of the factor, so that replications with exact schedules agree on it


class Discounting:
    """Multiplies each item's signals by the share of its announcements that was ordered.

    It takes the upper 97.5% limit of that share, so that chance alone seldom discounts.
    """

    def __init__(self, sale: Sale) -> None:
        self._record = Announcements(sale, 1)
        shape = self._record.ordered.shape
        self._sums, self._products = np.zeros((2, 3, *shape))
        self._factors: Quantities = np.ones(shape)
        self._planning_bom: PlanningBom | None = None
        self._reported = self._record.announced

    def filter_signals(self, day: int, signals: Sequence[Message]) -> list[Message]:
        """This morning's signals as the supplier believes them."""
        self._learn()
        heard = list(signals)
        if day in _FIRST_REVISIONS or not day % _LATER:
            self._factors = self._shares_ordered()
            heard = [self._planning_bom, *heard] if self._planning_bom else heard
        for message in heard:
            self._planning_bom = message if isinstance(message, PlanningBom) else self._planning_bom
        return [message.distorted(self._factors) for message in heard]

    def _learn(self) -> None:
        """A report of end demand stands for the order of its own day."""
        record = self._record
        (announced, is_whole), ordered = record.yesterday
        if record.account.is_told:
            announced, is_whole = self._reported
            self._reported = Announced(record.account.observation(), np.ones_like(is_whole))
        announced, ordered = announced * is_whole, ordered * is_whole
        self._sums = _KEPT * self._sums + [announced, ordered, ordered > 0]
        squares = [announced * announced, announced * ordered, ordered * ordered]
        self._products = _KEPT**2 * self._products + squares

    def _shares_ordered(self) -> Quantities:
        announced, ordered, orders = self._sums
        is_known = (orders >= _FEWEST_ORDERS) & (announced > 0)
        announced, freedom = np.where(is_known, announced, 1), np.maximum(orders - 1, 1)
        share, (of_announced, of_both, of_ordered) = ordered / announced, self._products
        residuals = np.maximum(of_ordered - 2 * share * of_both + share * share * of_announced, 0)
        most = share + stdtrit(freedom, 0.975) * np.sqrt(residuals * orders / freedom) / announced
        return np.where(is_known, np.minimum(np.floor(most * _STEPS + ROUNDING) / _STEPS, 1), 1.0)
