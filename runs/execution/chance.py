"""Whether a setting leaves anything to chance. If not, it is one path, and has no intervals."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any

import numpy as np

from ...agents.measuring.table import Columns
from ...network.graph.network import Network
from ...network.laws.randomness import varies
from ..model import Model
from ..results.provenance import own_rules
from .tables import rows_of


class Chance(Enum):
    """Whether anything in a setting is random."""

    SOME = auto()  # though the replications may all happen to be alike
    NONE = auto()
    UNKNOWN = auto()  # a user's rule may draw numbers of its own, so it is run to see


def chance_in(network: Network, has_own_agents: bool) -> Chance:
    """Whether a network has anything random.

    All chance comes from a model's streams, so building one finds every source of it.
    """
    laws: list[Any] = [o.actual(1) for o in network.outlets.values() if not o.demand.replay]
    laws += [s.actual(1) for own in network.stations.values() for s in own if s.replay is None]
    if any(map(varies, laws)) or Model(network, replications=1, trace=0)._is_random:
        return Chance.SOME
    return (
        Chance.UNKNOWN if has_own_agents or own_rules(network.scenario.as_data()) else Chance.NONE
    )


def are_alike(pieces: Sequence[Columns]) -> bool:
    """Whether there are several replications in these tables, all the same in every metric."""
    rows = int(np.count_nonzero(np.asarray(pieces[0]["replication"]) == 0))
    names = pieces[0].keys() - {"replication", "site", "item"}
    return sum(len(piece["replication"]) for piece in pieces) > rows and all(
        np.array_equal(
            np.asarray(piece[name]), np.resize(pieces[0][name][:rows], len(piece[name])), True
        )
        for piece in pieces
        for name in names
    )


def first_replication_of(table: Columns) -> Columns:
    """The rows of replication 0, or the whole table if it is not by replication."""
    if "replication" not in table:
        return table
    return rows_of(table, table["replication"] == 0)
