"""The cases side by side: their totals, and what service their stock buys."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from ..results.estimate import Estimate
from .cases import METRICS, PRODUCTS, SERVICE, Case, Experiment, as_in_toml
from .document import Chart, Choice, Table
from .spreads import bars, histograms
from .style import Figure, amount_axis, figure, hover, looks, series, share_axis, whiskers

_MOST_ROWS_IN_FULL = 20
_MOST_WHISKERS = 20
_Point = tuple[str, Estimate, Estimate]
"""A name, the stock and the service."""


def table(experiment: Experiment) -> Table:
    """Each case's totals, and its difference from the first scheme at the same point."""
    objective, first = experiment.objective, experiment.cases[0].scheme
    metrics = [*dict.fromkeys([objective, "stock"]), SERVICE]
    metrics += [PRODUCTS] * bool(np.isfinite(experiment.cases[0].total(PRODUCTS)).any())
    metrics += ["waste"] * experiment.measures("waste")
    rows, shown = [], []
    for case in experiment.cases:
        row, baseline = dict(case.labels), experiment.points[case.setting][0]
        cells = {"Scheme": case.scheme} | {key: as_in_toml(v) for key, v in case.point.items()}
        for metric in metrics:
            row |= case.estimate(metric).columns(metric)
            cells[METRICS[metric]] = case.estimate(metric).text(metric in (SERVICE, PRODUCTS))
            if metric == objective and len(experiment.looks) > 1:
                gap = case.less(baseline, metric)
                row |= (gap if case is not baseline else Estimate(*[np.nan] * 3)).columns(
                    "difference"
                )
                is_noise = gap.high > gap.low and not gap.is_clear
                text = gap.text(is_signed=True) + " (within noise)" * is_noise
                cells[f"Difference from {first}"] = "" if case is baseline else text
        rows.append(row)
        shown.append(cells)
    caption = "Estimates from all replications, with their 95% intervals."
    caption += " Differences are paired by replication." * (len(experiment.looks) > 1)
    if not experiment.with_intervals:
        caption = f"One {'path' if experiment.is_certain else 'replication'}, and so no intervals."
    return Table(
        "totals",
        "The whole network",
        caption,
        pd.DataFrame(rows),
        pd.DataFrame(shown) if len(rows) <= _MOST_ROWS_IN_FULL else None,
        filters=["scheme"],
        names=1 + len(experiment.varied),
    )


def means(experiment: Experiment) -> Chart:
    """The chart of each scheme's totals, as bars."""
    views: dict[Choice, Figure] = {}
    for metric in _amounts(experiment) if len(experiment.cases) > 1 else ():
        found = {case.scheme: case.estimate(metric) for case in experiment.cases}
        views[METRICS[metric],] = bars(METRICS[metric], found, experiment.looks)
    caption = f"The whole network's mean{experiment.with_intervals}."
    return Chart("schemes", "The schemes side by side", caption, views, ("Show",))


def distribution(experiment: Experiment) -> Chart:
    """The chart of how totals vary between replications."""
    views: dict[Choice, Figure] = {}
    for setting, cases in experiment.detailed.items():
        for metric in (
            _amounts(experiment)[:2]
            if experiment.with_intervals and cases[0].replications >= 10
            else ()
        ):
            samples = {case.scheme: case.total(metric) for case in cases}
            views[METRICS[metric], setting] = histograms(METRICS[metric], samples, experiment.looks)
    caption = "How many replications ended with each mean. A narrow heap is a robust scheme."
    title = "From one replication to the next"
    return Chart("distribution", title, caption, views, ("Show", "Setting"))


def _amounts(experiment: Experiment) -> list[str]:
    return [m for m in METRICS if not m.endswith("fill_rate") and experiment.measures(m)]


def stock_against_service(experiment: Experiment) -> Chart:
    """The chart of service against the stock that is held for it."""

    def of_tier(case: Case, tier: int) -> _Point:
        name = f"{case.name}, tier {tier}"
        return name, case.of_tier("stock", tier), case.of_tier("fill_rate", tier)

    def by_scheme(point: Callable[[Case], _Point]) -> dict[str, list[_Point]]:
        return {
            s: [point(case) for case in experiment.cases if case.scheme == s]
            for s in experiment.looks
        }

    views: dict[Choice, Figure] = {}
    if len(experiment.cases) == 1:  # one point would say nothing
        points = {f"Tier {tier}": [of_tier(experiment.cases[0], tier)] for tier in experiment.tiers}
        views["Each tier",] = _service(points, "fill_rate")
    elif experiment.measures(SERVICE):
        points = by_scheme(lambda case: (case.name, case.estimate("stock"), case.estimate(SERVICE)))
        views["Whole network",] = _service(points, SERVICE)
    if len(experiment.cases) > 1 and len(experiment.detailed) == len(experiment.points):
        for tier in experiment.tiers:
            views[f"Tier {tier}",] = _service(by_scheme(partial(of_tier, tier=tier)), "fill_rate")
    caption = "Up and to the left is better."
    if experiment.with_intervals and len(experiment.cases) <= _MOST_WHISKERS:
        caption += " Whiskers are 95% intervals."
    caption += " Each point is one setting." * (len(experiment.points) > 1)
    return Chart("stock-service", "Stock against service", caption, views, ("Show",))


def _service(points: Mapping[str, Sequence[_Point]], metric: str) -> Figure:
    traces, held, lowest = [], [], 1.0
    for name, look in looks(points).items():
        x, y = np.transpose([point[1:] for point in points[name]], (1, 2, 0))
        trace = series(name, look, x[0], y[0], cliponaxis=False) | hover(
            (label, f"Stock {units.text()}", f"Served {share.text(True)}")
            for label, units, share in points[name]
        )
        if len(points) * len(points[name]) <= _MOST_WHISKERS:
            trace["error_x"] = whiskers(x[0], x[1], x[2], look.colour)
            trace["error_y"] = whiskers(y[0], y[1], y[2], look.colour)
        traces.append(trace)
        held += list(x[0])
        lowest = min(lowest, np.nan_to_num(y, nan=1).min())
    limits = {"range": [0.99, 1.001]} if lowest == 1 else {"autorangeoptions": {"clipmax": 1}}
    return figure(
        traces,
        xaxis=amount_axis(METRICS["stock"], held) | {"showgrid": True},
        yaxis=share_axis(METRICS[metric], **limits),
    )


def stocks(experiment: Experiment) -> Table:
    """The table with a row for each case and stock."""
    parts = [
        pd.DataFrame(case.labels, index=case.stocks.index).join(case.stocks)
        for case in experiment.detailed_cases()
    ]
    rows = pd.concat(parts, ignore_index=True).dropna(axis="columns", how="all")
    rows = rows.drop(columns=["cost"] * (experiment.objective != "cost"))
    caption = "Estimates from all replications. summary.csv has every metric, with its interval."
    filters = [name for name in ("scheme", *experiment.varied, "tier", "opp_class") if name in rows]
    return Table("stocks", "Every stock", caption, rows, filters=filters)
