"""Which columns can share a model, found by trying the first day. It never changes a result."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np

from ...network.columns import ColumnsDiffer, joined
from ...network.graph.network import Network
from ...network.scenario.keys import Scenario
from ...protocols.schemes import SCHEMES
from .simulator import JobModel

_MOST_SETTINGS = 256  # in one family, since each has its levels worked out in turn
_TRIED = 3  # replications


def is_column_key(key: str, value: Any) -> bool:
    """Whether a varied number may leave the network's shape and timing alone."""
    *tables, name = key.split(".")
    is_parameter = bool(tables) and tables[-1] in ("policy", "forecast", "contract")
    is_parameter = is_parameter and name != "deviation_notice"
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and (is_parameter or name.endswith(("risk", "_cost")))


def families_among(scenarios: Mapping[int, Scenario]) -> Iterator[list[int]]:
    """The keys of those that get through a day as the columns of one model, family by family."""
    keys = list(scenarios)
    waiting = [keys[n : n + _MOST_SETTINGS] for n in range(0, len(keys), _MOST_SETTINGS)]
    while waiting:
        family = waiting.pop()
        columns = np.arange(len(family))
        try:
            if len(family) > 1:
                scenario = joined([scenarios[key] for key in family], list(columns[:, None]))
                JobModel(Network(scenario), 0 * columns, trace=0).step()
        except ColumnsDiffer as difference:
            waiting += [[family[n] for n in each] for each in difference.groups()]
        except Exception:  # each is then checked alone
            waiting += [[key] for key in reversed(family)]
        else:
            yield family


def is_solitary(network: Network) -> bool:
    """Whether its replications will part at once, so that each had better be a job of its own.

    A lost schedule leaves each replication knowing other days, and so planning in another way.
    A user's message may be written for the factors of one replication.
    """
    routes = network.routes.values()
    for route in routes:
        faults, choice = route.cooperation, route.link.sharing or network.scenario.run.sharing
        if route.link.supplier and (faults.noise or faults.discounts or 0 < faults.loss < 1):
            scheme = SCHEMES.build(choice, "run.sharing")
            loses_plans = 0 < faults.loss < 1 and scheme.name not in ("orders", "demand")
            if loses_plans or not scheme.is_built_in():
                return True
    try:
        if any(route.cooperation.noise for route in routes):
            JobModel(network, np.arange(_TRIED), trace=0).step()
    except ColumnsDiffer:
        return True
    return False
