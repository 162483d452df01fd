"""The profile: each site's stock and shortages in successive blocks of the measured days.

It shows whether the first of those days differ from the later ones, as after too short a warm-up.
"""

import math

import numpy as np
import pandas as pd

from ...agents.measuring.table import MetricTable, labels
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
    reviews = {stock.review.start for stock in network.stocks.values()}
    return math.lcm(*reviews, *(outlet.demand.period for outlet in network.outlets.values()))


def block_of(network: Network) -> int:
    """The days in a block: whole periods, unless that would leave too few blocks."""
    run, period = network.scenario.run, period_of(network)
    days = run.periods - run.warmup
    step = period if period <= days / 8 else 1
    return step * max(round(days / _BLOCKS / step), 1)


class Profile:
    """Reads the sums's running sums at the end of each block, and so adds no work to a day."""

    def __init__(self, network: Network, recorder: Recorder, replications: range) -> None:
        self._sums, self._block = recorder.sums, block_of(network)
        keys = [stock.key for stock in recorder.stocks]
        self._sites = MetricTable(keys, replications, 0).rows_by_site()
        most = min(max(_MOST_SITE_REPLICATIONS // len(self._sites), GROUPS), _MOST_REPLICATIONS)
        self._group_of = np.arange(replications.start, min(replications.stop, most)) % GROUPS
        self._groups, self._sizes = np.unique(self._group_of, return_counts=True)
        self._totals = [np.zeros((len(QUANTITIES), len(self._sites), len(self._groups)))]

    def record(self) -> None:
        days = self._sums.days
        if days and not days % self._block and len(self._groups):
            self._totals.append(np.array([self._total(name) for name in QUANTITIES]))

    def _total(self, name: str) -> Quantities:
        """Sites x groups, in whole numbers, so that the order of adding cannot matter."""
        whole = np.rint(self._sums.mean(name)[:, : len(self._group_of)] * self._sums.days)
        of_sites = np.add.reduceat(whole, [rows.start for rows in self._sites.values()])
        totals: Quantities = of_sites @ (self._group_of[:, None] == self._groups)
        return totals

    def frame(self) -> pd.DataFrame:
        """Sums over a block's days, a site's stocks and a group's `replications`."""
        sums = np.diff(self._totals, axis=0).transpose(1, 0, 3, 2)
        _, blocks, groups, sites = sums.shape
        columns = {
            "block": np.arange(blocks, dtype=np.int16).repeat(groups * sites),
            "group": np.tile(self._groups.astype(np.int16).repeat(sites), blocks),
            "site": labels(list(self._sites), blocks * groups),
            "replications": np.tile(self._sizes.astype(np.int16).repeat(sites), blocks),
        }
        return pd.DataFrame(columns | {n: s.ravel() for n, s in zip(QUANTITIES, sums, strict=True)})
