"""The share of cycles that end short in runs sized for 1%, for each source of risk."""

from typing import Any, NamedTuple

from .networks import Table, bought, made, measured
from .row import Row

# With so many cars, rounding a level up to a whole unit takes at most 4% off the risk.
_SETTINGS = {"lines.line.volume": 20_000}
_RANDOM = {"law": "uniform", "low": 2, "high": 6}
_SKEWED = {"law": "table", "values": [3, 4, 9], "probabilities": [0.7, 0.25, 0.05]}
_TRUE_LAW = {"policy": {"rule": "cover", "rejects": "under-way"}}

_ROUNDED = "Each order is rounded up."
_PAPER = "The paper's law, which is the default, counts too many rejects."


class Case(NamedTuple):
    """A scenario with one source of risk, and why it may achieve less than 1%."""

    name: str
    scenario: Table
    why_less: str = ""


CASES = [
    Case("Demand alone", bought({})),
    Case("Review every 3 days, from day 2", bought({}, {"review": 3, "first_review": 2})),
    Case("Due date of 7 days for 4 of transport", bought({"due": 7})),
    Case("Lead time of 2 to 6 days", bought({"lead_time": _RANDOM})),
    Case("Lead time of 3, 4 or 9 days, review 2", bought({"lead_time": _SKEWED}, {"review": 2})),
    Case(
        "Lead time of 2 to 6 days, with overtaking",
        bought({"lead_time": _RANDOM, "overtaking": True}),
    ),
    Case("Capacity 0.2% above the mean", bought({"capacity": 10_822})),
    Case("Containers of 100", bought({"container": 100}), _ROUNDED),
    Case("1% defects", bought({"defects": 0.01}), _PAPER),
    Case("5% defects", bought({"defects": 0.05}), _PAPER),
    Case("5% defects, review 3", bought({"defects": 0.05}, {"review": 3}), _PAPER),
    Case("5% defects, rejects under way", bought({"defects": 0.05}, _TRUE_LAW)),
    Case(
        "5% defects, review 3, rejects under way",
        bought({"defects": 0.05}, {"review": 3, **_TRUE_LAW}),
    ),
    Case(
        "5% defects, built to order, rejects under way",
        bought({"defects": 0.05}, {"firm_horizon": 9, **_TRUE_LAW}),
    ),
    Case(
        "Random lead time, due date, capacity, review 2 and 3 firm days",
        bought(
            {"lead_time": _RANDOM, "due": 8, "capacity": 21_640}, {"review": 2, "firm_horizon": 3}
        ),
    ),
    Case(
        "Due date, capacity, review 2 and 2% defects, rejects under way",
        bought({"due": 7, "capacity": 22_100, "defects": 0.02}, {"review": 2, **_TRUE_LAW}),
    ),
    Case(
        "The same with a random lead time and containers of 20",
        bought(
            {"lead_time": _RANDOM, "due": 8, "capacity": 22_200, "defects": 0.02, "container": 20},
            {"review": 2, **_TRUE_LAW},
        ),
    ),
    Case("Production in 4 days", made({})),
    Case("Production in 2 to 6 days", made({"time": _RANDOM})),
    Case(
        "Production in 2 to 6 days, with overtaking",
        made({"time": _RANDOM, "overtaking": True}),
    ),
    Case("Production with 5% defects, rejects under way", made({"defects": 0.05}, _TRUE_LAW)),
    Case("Production in batches of 100", made({"batch": 100}), _ROUNDED),
    Case("A five-day cycle, rule 1", made({"launch_day": 3}, {"cycle": {"length": 5}})),
    Case(
        "A five-day cycle, rule 2",
        made({"launch_day": 3}, {"cycle": {"length": 5, "decide": "at-start"}}),
    ),
    Case(
        "A five-day cycle, and a customer who orders every 4 days",
        made({"time": 2}, {"cycle": {"length": 5}}, line={"review": 4}),
    ),
    Case(
        "A five-day cycle with a random time, 2% defects and batches of 20, rejects under way",
        made(
            {"time": _RANDOM, "defects": 0.02, "batch": 20}, {"cycle": {"length": 5}, **_TRUE_LAW}
        ),
        _ROUNDED,
    ),
]


def achieved(case: Case) -> Any:
    """The `cycle_risk` of the stock whose source is never short, with its interval."""
    site = "plant" if "plants" in case.scenario else "line"
    return measured(case.scenario, _SETTINGS).loc[site, "M1", "cycle_risk"]


def rows() -> list[Row]:
    """The achieved risk of each case."""
    figures = "{mean:.2%} ({ci_low:.2%} to {ci_high:.2%})"
    return [Row(each.name, figures.format(**achieved(each)), "1%", each.why_less) for each in CASES]
