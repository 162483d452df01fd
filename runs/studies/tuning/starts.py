"""Settings to start a search from, which theory suggests whatever the scenario's own are."""

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import product

import numpy as np
from scipy.special import log_ndtr, ndtr

from ....network.errors import InputError
from ....network.graph.network import Network
from ....network.graph.stocks import StockKey
from ...model import Model
from ...scenarios import load
from ..placement.solver import solve
from ..placement.stages import numbered, stages_of
from ..planning import plan_of
from .buffers import Buffer, last_among
from .stock_parameters import key_of

Factors = dict[StockKey, float]
"""Each stock's safety stock, in standard deviations of the demand in its window."""

_ALIKE = (-0.5, 0.25, 1, 1.5, 2, 2.5, 3, 3.75)
_LATE_SHARES, _PASSED_ON = (0.5, 1, 2, 4), (0.03, 0.1, 0.4)
_PLACED = (1.5, 2.25, 3)
_PLACING_WORK = 1e10


def starting_factors(
    network: Network, buffers: Mapping[StockKey, Buffer], service: float | None
) -> Iterator[Factors]:
    """One factor for all, factors by cost, the echelon levels, and the placement of `place`."""
    for factor in _ALIKE if buffers else ():
        yield dict.fromkeys(buffers, factor)
    if len(buffers) < 2:
        return
    for share, passed_on in product(_LATE_SHARES, _PASSED_ON) if service else ():
        yield _balanced_factors(buffers, share * max(1 - (service or 0), 1e-6), passed_on)
    # Where either refuses the network, the search does without that start.
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        yield _echelon_factors(network, buffers, service and (1 - service) / 2)
    with suppress(InputError):
        stages = stages_of(network)
        net_times = dict(zip(stages, solve(numbered(stages), _PLACING_WORK).net_times, strict=True))
        for factor in _PLACED:
            yield {
                key: factor * math.sqrt(net_times[key] / max(buffer.size.days, 1))
                for key, buffer in buffers.items()
            }


def _balanced_factors(buffers: Mapping[StockKey, Buffer], late: float, passed_on: float) -> Factors:
    """Each stock's last unit buys as much service for its cost, and about `late` is left late.

    One more sd costs stake * Phi(z), and serves phi(z) more of the end demand behind the stock.
    Of an upstream stock's shortages, only the share `passed_on` is taken to reach end demand.
    """
    last = set(last_among(buffers))
    served = np.array([b.served * (1 if key in last else passed_on) for key, b in buffers.items()])
    dearness = np.log([buffer.stake for buffer in buffers.values()] / served)
    grid = np.linspace(5, -1.5, 131)
    worth = -(grid**2) / 2 - log_ndtr(grid)
    prices = np.linspace(dearness.min() - 2, dearness.max() + 14, 400)[:, None]
    factors = np.interp(dearness - prices, worth, grid)
    lates = ndtr(-factors) @ served / sum(buffers[key].served for key in last)
    return dict(zip(buffers, factors[np.argmin(np.abs(np.log(lates / late)))], strict=True))


def _echelon_factors(
    network: Network, buffers: Mapping[StockKey, Buffer], risk: float | None
) -> Factors:
    """With a `risk`, a late unit of end demand gets the one price that would lead to about that."""
    settings: dict[str, object] = {"run.sharing": "central"}
    if risk:
        ends = [network.stocks[key] for key in dict.fromkeys(e.stock for e in network.end_items)]
        holding = [stock.settings.holding_cost for stock in ends]
        if not any(holding):
            settings["defaults.holding_cost"], holding = 1, [1] * len(ends)
        flows = [network.usual[stock.key].mean + 1e-9 for stock in ends]
        price = float(np.average(holding, weights=flows)) / min(risk, 0.9)
        settings |= {key_of(stock, "backlog_cost", network): price for stock in ends}
    model = Model(Network(load(network, settings)), replications=1, trace=0)
    model.step()
    safety = plan_of(model)["safety_stock"].to_dict()
    # A stock that the search cannot move leaves its part to the nearest user that it can.
    for key in sorted(network.stocks, key=network.depths.__getitem__, reverse=True):
        if key not in buffers and len(users := network.bom.succ[key]) == 1:
            ((user, edge),) = users.items()
            inputs = len(network.bom.pred[user])
            safety[user] += safety[key] / edge["quantity"] / inputs if edge["quantity"] else 0
    return {key: safety[key] / buffer.size.sd for key, buffer in buffers.items()}
