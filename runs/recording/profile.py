"""The profile: each site's stock and shortages in successive blocks of the measured days.

It shows whether the first of those days differ from the later ones, as after too short a warm-up.
"""

import math
from collections.abc import Sequence
from itertools import pairwise, starmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...agents.measuring.table import Columns, MetricTable, labels
from ...network.calendars import WEEK
from ...network.fields import Quantities
from ...network.graph.network import Network
from .recorder import Recorder

QUANTITIES = ("stock", "backlog", "short")
GROUPS = 16
"""Replications are added up in this many groups, whose spread shows what chance can do."""
_BLOCKS = 24
_MOST_REPLICATIONS = 512
_MOST_SITE_REPLICATIONS = 20_000


def period_of(network: Network) -> int:
    """The days after which reviews, seasons and promotions all repeat."""
    reviews = {
        stock.review.start for stock in network.stocks.values() if stock.calendar.period == 1
    }
    reviews |= {
        math.lcm(stock.review.start, days := stock.calendar.days_a_week) // days * WEEK
        for stock in network.stocks.values()
        if stock.calendar.period > 1 or stock.review_days
    }
    reviews |= {calendar.period for calendar in network.calendars.values()}
    return math.lcm(*reviews, *(outlet.demand.period for outlet in network.outlets.values()))


def block_of(network: Network) -> int:
    """The days in a block: whole periods, unless that would leave too few blocks."""
    run, period = network.scenario.run, period_of(network)
    days = run.periods - run.warmup
    step = period if period <= days / 8 else 1
    return step * max(round(days / _BLOCKS / step), 1)


class Profile:
    """Sums each site's stock and shortages by block of days, for judging the warm-up.

    It reads the running sums at the end of each block, and so adds no work to a day.
    """

    def __init__(
        self, network: Network, recorder: Recorder, numbers: NDArray[Any], spans: Sequence[slice]
    ) -> None:
        """`numbers` has each column's replication, and `spans` the columns of each setting."""
        self._sums, self._block = recorder.sums, block_of(network)
        keys = [stock.key for stock in recorder.stocks]
        self._sites = MetricTable(keys, range(0), 0).rows_by_site()
        most = min(max(_MOST_SITE_REPLICATIONS // len(self._sites), GROUPS), _MOST_REPLICATIONS)
        setting_of = np.repeat(range(len(spans)), [span.stop - span.start for span in spans])
        group_of = (setting_of * GROUPS + numbers % GROUPS)[numbers < most]
        order = np.argsort(group_of, kind="stable")
        self._columns, self._settings = np.flatnonzero(numbers < most)[order], len(spans)
        self._groups, self._starts, self._sizes = np.unique(
            group_of[order], return_index=True, return_counts=True
        )
        self._totals = [np.zeros((len(self._sites), len(QUANTITIES), len(self._groups)))]

    def record(self) -> None:
        """Keep the sums if a block has just ended. Call it at the end of every day."""
        days = self._sums.days
        if days and not days % self._block and len(self._groups):
            # In whole numbers, so that the order of adding cannot matter.
            starts = [rows.start for rows in self._sites.values()]
            whole = map(np.rint, self._sums.totals(QUANTITIES, self._columns))
            of_sites = np.stack([np.add.reduceat(each, starts) for each in whole], axis=1)
            self._totals.append(np.add.reduceat(of_sites, self._starts, axis=2))

    def tables(self) -> list[Columns]:
        """By setting: sums over a block's days, a site's stocks and a group's replications."""
        sums = np.diff(self._totals, axis=0).transpose(2, 0, 3, 1)
        edges = np.searchsorted(self._groups, np.arange(self._settings + 1) * GROUPS)
        return [self._table(sums[:, :, own], own) for own in starmap(slice, pairwise(edges))]

    def _table(self, sums: Quantities, own: slice) -> Columns:
        _, blocks, groups, sites = sums.shape
        columns = {
            "block": np.arange(blocks, dtype=np.int16).repeat(groups * sites),
            "group": np.tile((self._groups[own] % GROUPS).astype(np.int16).repeat(sites), blocks),
            "site": labels(list(self._sites), blocks * groups),
            "replications": np.tile(self._sizes[own].astype(np.int16).repeat(sites), blocks),
        }
        return columns | {name: each.ravel() for name, each in zip(QUANTITIES, sums, strict=True)}
