"""A scenario that runs as it is: the demand of a history, behind a chain that is assumed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...network.files.histories.history import History
from ...network.scenario.keys import FORMAT
from .fitted_calendar import ClosedDays

_RISK = 0.05
_BACKLOG_COST = 19  # with a holding cost of 1, that risk costs least
_SUPPLIER_HOLDING_COST = 0.5
_LEAD_TIMES = {"day": (2, 5), "period": (2, 5)}  # to the site and to its supplier
_COARSE_LEAD_TIMES = (1, 2)
_FEWEST_PERIODS = 48  # a history that is shorter runs for the usual number
_USUAL_PERIODS = 140
_WARMUP = 28
_MOST_DEMANDS = 2_000_000  # periods x items x replications, so that a first `compare` is quick
_CALENDAR = "opening"


@dataclass(frozen=True)
class FittedScenario:
    """A scenario's data, and in words what the history did not tell."""

    data: dict[str, Any]
    assumptions: list[str]


def market_scenario(
    history: History,
    demands: dict[str, Any],
    closed: ClosedDays,
    replay: dict[str, str] | None,
    name: str | None,
) -> FittedScenario:
    """A shop with a market for each item. `replay` holds the keys that read a lone item again."""
    shop, supplier = (_unlike(site, [*demands, name]) for site in ("shop", "supplier"))
    markets = {
        name or item: {
            "at": shop,
            "item": item,
            "demand": {"law": "history", **replay} if replay else demand,
        }
        for item, demand in demands.items()
    }
    chain = _chain(history, closed, bool(replay), shop, supplier)
    chain.data["plants"] = {shop: _customer(closed), **chain.data["plants"]}
    chain.data["markets"] = markets
    if not replay:
        chain.data["changes"] = _starts_and_stops(history, list(markets)) or None
        if chain.data["changes"]:
            chain.assumptions.append(
                "Series start and stop as in the file, and the shop knows when from day 1. Passing "
                "that on can be much of what sharing gains. Delete the `changes` to see."
            )
        chain.assumptions.append(
            f"Each {history.unit} and each item is drawn on its own, so trends, times of the year "
            "and runs of high demand count as noise. --replay keeps them."
        )
    return chain


def line_scenario(
    history: History, line: dict[str, Any], closed: ClosedDays, name: str
) -> FittedScenario:
    """An assembly line, which buys every variant from one supplier."""
    supplier = _unlike("supplier", [name])
    chain = _chain(history, closed, "history" in line, name, supplier)
    chain.data["lines"] = {name: line | _customer(closed)}
    chain.assumptions.append("No days are firm ahead. Add the line's `firm_horizon`.")
    if "history" not in line:
        chain.assumptions.append(f"The line assembles the same volume each {history.unit}.")
    return chain


def _chain(
    history: History, closed: ClosedDays, replays: bool, site: str, supplier: str
) -> FittedScenario:
    near, far = _LEAD_TIMES.get(history.unit, _COARSE_LEAD_TIMES)
    items, unit = history.items, history.unit
    length = int(_day_numbers(history)[-1])
    periods = length if replays or length >= _FEWEST_PERIODS else _USUAL_PERIODS
    data = {
        "format": FORMAT,
        "run": {
            "start": None if history.days is None else history.days[0].item(),
            "periods": periods,
            "warmup": min(_WARMUP, periods // 4),
            "replications": 1 if replays else _replications(periods * len(items)),
        },
        "defaults": {"risk": _RISK},
        "calendars": {_CALENDAR: closed.as_calendar()} if closed else None,
        "lines": None,
        "plants": {supplier: {"holding_cost": _SUPPLIER_HOLDING_COST}},
        "links": {
            "delivery": {"from": supplier, "to": site, "lead_time": near, "items": items},
            "purchase": {"to": supplier, "lead_time": far, "items": items},
        },
    }
    assumptions = [
        f'"{site}" buys from "{supplier}" with a lead time of {near} {unit}{"s" * (near > 1)}, '
        f'and "{supplier}" from outside with one of {far}.',
        f'A unit costs 1 a {unit} to hold and {_BACKLOG_COST} to owe at "{site}", and '
        f'{_SUPPLIER_HOLDING_COST} to hold at "{supplier}".',
        f"Both order every {unit}, and accept a {_RISK:.0%} risk of running short.",
    ]
    if unit not in ("day", "period"):
        assumptions.append(f"A day of the scenario and of its results stands for a {unit}.")
    return FittedScenario(data, assumptions)


def _customer(closed: ClosedDays) -> dict[str, object]:
    calendar = {"calendar": _CALENDAR} if closed else {}
    return {**calendar, "holding_cost": 1, "backlog_cost": _BACKLOG_COST}


def _starts_and_stops(history: History, markets: list[str]) -> list[dict[str, object]]:
    """A market has no demand before its series starts, nor after it stops."""
    days, changes = _day_numbers(history).tolist(), []
    for market, listed in zip(markets, history.listed.T, strict=True):
        running = np.flatnonzero(listed)
        idle = {"market": market, "demand": {"law": "constant", "value": 0}, "announced": 1}
        if running.size and not listed[0]:
            changes.append({"day": 1, "until": days[running[0]] - 1} | idle)
        if running.size and not listed[-1]:
            changes.append({"day": days[running[-1]] + 1} | idle)
    return changes


def _day_numbers(history: History) -> np.ndarray:
    """The day of the run on which each period falls."""
    if history.days is None:
        return np.arange(1, len(history.periods) + 1)
    return (history.days - history.days[0]).astype(int) + 1


def _replications(demands: int) -> int:
    return next((count for count in (100, 50, 20) if count * demands <= _MOST_DEMANDS), 10)


def _unlike(name: str, taken: list[str | None]) -> str:
    while name in taken:
        name += "_"
    return name
