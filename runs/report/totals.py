"""The cases side by side: their totals, and what service their stock buys."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from .document import Chart, Choice, Table
from .spreads import bars, histograms
from .study import METRICS, PRODUCTS, SERVICE, Case, Study, spelled
from .style import Figure, amount_axis, figure, hover, looks, series, share_axis, whiskers
from .words import Estimate

_MOST_ROWS_IN_FULL = 20
_MOST_WHISKERS = 20
_Point = tuple[str, Estimate, Estimate]
"""A name, the stock and the service."""


def table(study: Study) -> Table:
    """A difference is from the first scheme, at the same setting."""
    objective, first = study.objective, study.cases[0].scheme
    metrics = [*dict.fromkeys([objective, "stock"]), SERVICE]
    metrics += [PRODUCTS] * bool(np.isfinite(study.cases[0].total(PRODUCTS)).any())
    rows, shown = [], []
    for case in study.cases:
        row, baseline = dict(case.labels), study.points[case.setting][0]
        cells = {"Scheme": case.scheme} | {key: spelled(v) for key, v in case.point.items()}
        for metric in metrics:
            row |= _columns(metric, case.estimate(metric))
            cells[METRICS[metric]] = case.estimate(metric).text(metric in (SERVICE, PRODUCTS))
            if metric == objective and len(study.looks) > 1:
                gap = case.less(baseline, metric)
                row |= _columns(
                    "difference", gap if case is not baseline else Estimate(*[np.nan] * 3)
                )
                is_noise = gap.high > gap.low and not gap.is_clear
                text = gap.text(is_signed=True) + " (within noise)" * is_noise
                cells[f"Difference from {first}"] = "" if case is baseline else text
        rows.append(row)
        shown.append(cells)
    caption = "Estimates from all replications, with their 95% intervals."
    caption += " Differences are paired by replication." * (len(study.looks) > 1)
    if not study.with_intervals:
        caption = f"One {'path' if study.is_certain else 'replication'}, and so no intervals."
    return Table(
        "totals",
        "The whole network",
        caption,
        pd.DataFrame(rows),
        pd.DataFrame(shown) if len(rows) <= _MOST_ROWS_IN_FULL else None,
        filters=["scheme"],
        names=1 + len(study.varied),
    )


def _columns(name: str, found: Estimate) -> dict[str, float]:
    return dict(zip((name, f"{name}_ci_low", f"{name}_ci_high"), found, strict=True))


def means(study: Study) -> Chart:
    views: dict[Choice, Figure] = {}
    for metric in _amounts(study) if len(study.cases) > 1 else ():
        found = {case.scheme: case.estimate(metric) for case in study.cases}
        views[METRICS[metric],] = bars(METRICS[metric], found, study.looks)
    caption = f"The whole network's mean{study.with_intervals}."
    return Chart("schemes", "The schemes side by side", caption, views, ("Show",))


def distribution(study: Study) -> Chart:
    views: dict[Choice, Figure] = {}
    for setting, cases in study.detailed.items():
        for metric in (
            _amounts(study)[:2] if study.with_intervals and cases[0].replications >= 10 else ()
        ):
            samples = {case.scheme: case.total(metric) for case in cases}
            views[METRICS[metric], setting] = histograms(METRICS[metric], samples, study.looks)
    caption = "How many replications ended with each mean. A narrow heap is a robust scheme."
    title = "From one replication to the next"
    return Chart("distribution", title, caption, views, ("Show", "Setting"))


def _amounts(study: Study) -> list[str]:
    return [m for m in METRICS if not m.endswith("fill_rate") and study.measures(m)]


def stock_against_service(study: Study) -> Chart:
    def of_tier(case: Case, tier: int) -> _Point:
        name = f"{case.name}, tier {tier}"
        return name, case.of_tier("stock", tier), case.of_tier("fill_rate", tier)

    def by_scheme(point: Callable[[Case], _Point]) -> dict[str, list[_Point]]:
        return {s: [point(case) for case in study.cases if case.scheme == s] for s in study.looks}

    views: dict[Choice, Figure] = {}
    if len(study.cases) == 1:  # one point would say nothing
        points = {f"Tier {tier}": [of_tier(study.cases[0], tier)] for tier in study.tiers}
        views["Each tier",] = _service(points, "fill_rate")
    elif study.measures(SERVICE):
        points = by_scheme(lambda case: (case.name, case.estimate("stock"), case.estimate(SERVICE)))
        views["Whole network",] = _service(points, SERVICE)
    if len(study.cases) > 1 and len(study.detailed) == len(study.points):
        for tier in study.tiers:
            views[f"Tier {tier}",] = _service(by_scheme(partial(of_tier, tier=tier)), "fill_rate")
    caption = "Up and to the left is better."
    if study.with_intervals and len(study.cases) <= _MOST_WHISKERS:
        caption += " Whiskers are 95% intervals."
    caption += " Each point is one setting." * (len(study.points) > 1)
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


def stocks(study: Study) -> Table:
    parts = [
        pd.DataFrame(case.labels, index=case.stocks.index).join(case.stocks)
        for case in study.detailed_cases()
    ]
    rows = pd.concat(parts, ignore_index=True).dropna(axis="columns", how="all")
    rows = rows.drop(columns=["cost"] * (study.objective != "cost"))
    caption = "Estimates from all replications. summary.csv has every metric, with its interval."
    filters = [name for name in ("scheme", *study.varied, "tier", "opp_class") if name in rows]
    return Table("stocks", "Every stock", caption, rows, filters=filters)
