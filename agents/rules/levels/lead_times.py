"""A lead time that is not the one told, as each replication finds it in its own receipts."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from ....network.laws.families import Fixed, Law, Table
from .demand_laws import resulting_lead_time

_KEPT = 120  # receipts
_SETTLED = 5  # receipts of one length, after which another length marks a change
_RUN = 12  # receipts of one length, which mark a change if that length used to be rare
_SURE = 7  # standard errors, which chance never gives


class LeadTimeSample:
    """Learns a lead time from receipts, where they refute the one that was told.

    It keeps the days that the latest receipts were under way, since the last change that showed.
    The told law stands until a receipt comes that it rules out, or their mean is far from its own.
    """

    def __init__(self, told: Law, replications: int) -> None:
        self.told = told
        drawn, held_up = told.exact, resulting_lead_time(told.exact, 1)
        self._mean = drawn.mean, held_up.mean
        # Shipments that hold each other up say as much as fewer independent ones.
        self._sd = math.sqrt(max(drawn.variance, held_up.variance * (drawn.end - drawn.start) / 2))
        self._days = np.full((_KEPT, replications), np.nan)  # the latest first
        self._is_refuted = np.zeros(replications, dtype=bool)

    def add(self, days: int, has_come: Any) -> None:
        """Record a shipment that took so many days, in the replications where it has just come."""
        held, told = self._days[:, has_come], self.told.exact
        was_refuted, is_ruled_out = self._is_refuted[has_come], not told.start <= days <= told.end
        was_steady = (held[:_SETTLED] == held[0]).all(axis=0) & ~(np.abs(held - held[0]) > 0).any(0)
        held[:, np.where(was_refuted, was_steady & (held[0] != days), is_ruled_out)] = np.nan
        held = np.vstack([np.full(held.shape[1], days), held[:-1]])
        count, earlier = (~np.isnan(held)).sum(axis=0), held[_RUN:]
        is_rare = 3 * (earlier == days).sum(axis=0) < count - _RUN
        earlier[:, was_refuted & is_rare & (held[:_RUN] == days).all(axis=0)] = np.nan
        mean = np.nanmean(held, axis=0)
        gap = np.maximum(self._mean[0] - mean, mean - self._mean[1])
        is_far = gap > _SURE * self._sd / np.sqrt(count) + 1e-9
        self._days[:, has_come] = held
        self._is_refuted[has_come] = was_refuted | is_ruled_out | is_far

    def summaries(self) -> Any:
        """The arguments of `law_of` for each replication, or -1 where the told law stands."""
        found = np.full((4, len(self._is_refuted)), -1)
        held = self._days[:, self._is_refuted]
        found[:, self._is_refuted] = (
            np.nanmin(held, axis=0),
            np.nanmax(held, axis=0),
            np.rint(4 * np.nanmean(held, axis=0)),
            np.ceil(4 * np.nanstd(held, axis=0)),
        )
        return found


@lru_cache(maxsize=4096)
def law_of(low: int, high: int, mean_quarters: int, sd_quarters: int) -> Law:
    """The law of greatest entropy on that range, with about that mean and sd."""
    if low == high:
        return Fixed(low)
    from scipy.optimize import minimize  # slow to import

    days = np.arange(low, high + 1)
    scores = (4 * days - mean_quarters) / sd_quarters
    gaps = np.array([scores, scores**2 - 1])

    def dual(tilts: Any) -> Any:
        """The last term keeps it finite where rounding has left moments that no law has."""
        return special.logsumexp(tilts @ gaps) + 0.01 * tilts @ tilts

    chances = special.softmax(minimize(dual, np.zeros(2)).x @ gaps)
    return Table(tuple(days.tolist()), tuple(chances.tolist()))
