"""One period's linear programme, as matrices (Genin, Lamouri and Thomas 2007, equations 1 to 13).

What differs between replications is held in columns whose two bounds are equal: the forecast, the
opening state and the supply plan that was agreed before. Everything else is shared.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from ....network.fields import Floats
from .parameters import TacticalParameters

Policy = Literal["free", "reference", "frozen"]
POLICIES: tuple[Policy, ...] = ("free", "reference", "frozen")
Indices = NDArray[np.int32]

# Each decision, and the parameter that prices it.
PRICES = {
    "production": None,
    "supply": "supply_cost",
    "stock": "holding_cost",
    "backlog": "backlog_cost",
    "raw_stock": "raw_holding_cost",
    "workers": "wage",
    "hired": "hiring_cost",
    "laid_off": "layoff_cost",
    "overtime": "overtime_cost",
}
_OPENING = ("stock", "backlog", "raw_stock", "workers")
_TIE_BREAK = 1e-5


@dataclass(frozen=True, slots=True)
class Programme:
    """Minimise `objective` x, with `matrix` x between the row bounds and x between its own."""

    period: int
    columns: dict[str, Indices]
    rows: dict[str, Indices]
    cost: Floats
    objective: Floats
    matrix: csc_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    given: Indices  # forecast; opening stock, backlog, raw stock, workers; then agreed supply


def build_programme(parameters: TacticalParameters, period: int, policy: Policy) -> Programme:
    """The programme of the horizon that starts in `period`."""
    horizon = parameters.horizon
    expedite, cancel = parameters.change_costs()
    charged = int(np.flatnonzero(expedite + cancel).max(initial=-1)) + 1
    tracked = charged if policy == "reference" else 0
    sizes = dict.fromkeys([*PRICES, "forecast"], horizon) | {"opening": len(_OPENING)}
    columns = _number(sizes | dict.fromkeys(("agreed", "added", "cancelled"), tracked))
    width = sum(map(len, columns.values()))

    def over(name: str) -> Floats:
        return parameters.over(name, period, horizon)

    blocks = _constraints(parameters, period, columns, width)
    rows = _number({name: len(block) for name, block in blocks.items()})
    matrix = np.vstack(list(blocks.values()))
    row_lower, row_upper = np.zeros((2, len(matrix)))
    row_lower[rows["material"][0] :] = -np.inf
    row_upper[rows["storage"]] = over("storage")

    lower, upper = np.zeros(width), np.full(width, np.inf)
    upper[columns["production"]] = over("capacity")
    lower[columns["stock"][-1]] = parameters.end_stock
    upper[columns["backlog"][-1]] = parameters.end_backlog
    if parameters.end_workers is not None:
        lower[columns["workers"][-1]] = upper[columns["workers"][-1]] = parameters.end_workers

    cost = np.zeros(width)
    for name, price in PRICES.items():
        cost[columns[name]] = over(price) if price else 0
    cost[columns["added"]], cost[columns["cancelled"]] = expedite[:tracked], cancel[:tracked]

    frozen = columns["supply"][: min(parameters.fence, horizon - 1)]
    agreed = frozen if policy == "frozen" else columns["agreed"]
    given = np.concatenate([columns["forecast"], columns["opening"], agreed])
    objective = _without_ties(cost, columns)
    return Programme(
        period,
        columns,
        rows,
        cost,
        objective,
        csc_array(matrix),
        row_lower,
        row_upper,
        lower,
        upper,
        given,
    )


def _constraints(
    parameters: TacticalParameters, period: int, columns: dict[str, Indices], width: int
) -> dict[str, Floats]:
    """The left side of each block of rows: first the balances, then the limits."""
    tracked = len(columns["agreed"])

    def now(name: str) -> Floats:
        return np.eye(width)[columns[name]]

    def before(name: str) -> Floats:
        return np.vstack([now("opening")[_OPENING.index(name)], now(name)[:-1]])

    def change(name: str) -> Floats:
        return now(name) - before(name)

    def times(parameter: str, name: str) -> Floats:
        return parameters.over(parameter, period, parameters.horizon)[:, None] * now(name)

    made, raw_used = now("production"), parameters.raw_per_unit * now("production")
    balances = {
        "stock": change("stock") - change("backlog") - made + now("forecast"),
        "raw_stock": change("raw_stock") - now("supply") + raw_used,
        "workers": change("workers") - now("hired") + now("laid_off"),
        # Equation 12 is printed on the stock of raw material; its text means the supply.
        "reference": now("supply")[:tracked] - now("agreed") - now("added") + now("cancelled"),
    }
    limits = {
        "material": raw_used - before("raw_stock"),
        "labour": made
        - times("units_per_worker", "workers")
        - times("units_per_overtime_hour", "overtime"),
        "overtime": now("overtime") - times("overtime_per_worker", "workers"),
        "storage": now("stock") + now("raw_stock"),
    }
    return balances | limits


def _number(sizes: dict[str, int]) -> dict[str, Indices]:
    ends = np.cumsum(list(sizes.values()))
    return {
        name: np.arange(end - size, end, dtype=np.int32)
        for (name, size), end in zip(sizes.items(), ends, strict=True)
    }


def _without_ties(cost: Floats, columns: dict[str, Indices]) -> Floats:
    """The costs in units of the smallest, each raised by a different trifle.

    Round costs make many plans equally cheap, and a solver's pick among them would show up as
    nervousness. The trifles leave one best plan: as a rule, the one that holds and owes the least.
    """
    trifles = np.zeros_like(cost)
    for rank, name in enumerate([*list(PRICES)[2:], "added", "cancelled"]):
        ahead = np.arange(len(columns[name]))
        trifles[columns[name]] = 1 + 1 / np.sqrt(ahead + np.pi + rank / np.e)
    smallest = cost[cost > 0].min() if cost.any() else 1
    return cost / smallest + _TIE_BREAK * trifles
