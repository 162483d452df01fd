"""The validation page, as Markdown."""

from collections.abc import Callable, Iterable, Iterator
from textwrap import fill
from typing import NamedTuple

from . import (
    batches,
    engine,
    forecasts,
    incentives,
    information,
    optima,
    planning,
    risk,
    rules,
    sizing,
)
from .row import Row


class Section(NamedTuple):
    """One subject of the page, with the function that computes its table."""

    title: str
    introduction: str
    reference: str  # what our values are held against
    rows: Callable[[], list[Row]]


_OPENING = """# Validation

tierflow's values beside those that the papers print or that a formula gives, with the reason for
each difference. Nothing is tuned to a print. A range in brackets is a 95% interval over
replications, so about one in twenty misses by chance. This page is written by

```console
$ python -m tierflow.runs.validation docs/validation.md
```

which takes about seven minutes of one core, most of it for the last section.
"""

SECTIONS = [
    Section(
        "The engine",
        "Whole runs, beside a worked table and results of inventory theory.",
        "Known",
        engine.rows,
    ),
    Section(
        "Levels and safety stocks",
        "From Camisullis, Giard and Mendy-Bilek (2011), and for the cycle from Camisullis and "
        "Giard (2008). A line makes 962 cars a day, 54% of them with engine M1. The risk is 0.01% "
        "unless stated. The tests also replay every launch and opening stock of days 1 to 20 of "
        "tables 4 and 5 of the 2008 paper.",
        "Printed",
        sizing.rows,
    ),
    Section(
        "The promised risk",
        "The share of review cycles that end short (`cycle_risk`) in 400 runs of 400 days, for a "
        "stock that is sized for 1% and whose source is never short. The line makes 20,000 cars a "
        "day, so that rounding a level hardly counts. Unless stated, supply takes 4 days, reviews "
        'are daily and no day is firm. "Rejects under way" is `rejects = "under-way"`: see '
        "[Defects](plan.md#defects).",
        "Promised",
        risk.rows,
    ),
    Section(
        "Stocks that forecast",
        "The per cent of cycles that end short at the three suppliers behind a shop, with the "
        "[default forecast](forecasts.md), for promises of 5%, 2% and 1%. Each figure is of 100 "
        "runs of 800 days after a warm-up of 400, in a chain that ends at that supplier, so that "
        "its own source is never short. Lead times are 2 days. Under `schedule` 4 days are firm.",
        "Promised",
        forecasts.rows,
    ),
    Section(
        "The value of information",
        "Classic studies, set up with built-in rules, in 200 runs of 1,000 days.",
        "Known",
        information.rows,
    ),
    Section(
        "Best settings",
        "What [`tune`](tuning.md) finds from a poor start, with its cost in 200 fresh runs of "
        "1,000 days, and what [`place`](placement.md) finds. The capacitated supplier makes 25 a "
        "day for a shop that orders by (20, 60). Its optima are for what a supplier could do "
        "with the information, where `tune` searches only the risk and gamma of `cover`.",
        "Optimum",
        optima.rows,
    ),
    Section(
        "Equilibria",
        "What [`tune --selfish`](incentives.md) finds in the example `two-owners`, after Cachon "
        "and Zipkin (1999): the retailer's and the supplier's levels, and then their costs in "
        "2,000 fresh runs of 500 days. The exact values are sums over the Poisson demand.",
        "Exact",
        incentives.rows,
    ),
    Section(
        "Rules inside runs",
        "The published rules and the production cycles, in 400 runs of 400 days of the line of "
        "962 cars.",
        "Expected",
        rules.rows,
    ),
    Section(
        "Batches and rank changes",
        "From Camisullis and Giard (2008), section 2.",
        "Printed",
        batches.rows,
    ),
    Section(
        "Lot sizes and tactical plans",
        "See [Lot sizing](lot-sizing.md) and [Tactical planning](tactical-planning.md).",
        "Printed",
        planning.rows,
    ),
]


def page(sections: Iterable[Section] = SECTIONS) -> str:
    """Compute every section, and return the page's text."""
    return "\n".join([_OPENING, *("\n".join(_lines(each)) + "\n" for each in sections)])


def _lines(section: Section) -> Iterator[str]:
    yield f"## {section.title}\n"
    yield fill(section.introduction, 100, break_on_hyphens=False) + "\n"
    yield f"| Case | tierflow | {section.reference} | Note |"
    yield "| --- | --- | --- | --- |"
    for row in section.rows():
        yield f"| {row.case} | {row.ours} | {row.printed} | {row.note} |"
