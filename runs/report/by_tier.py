"""Figures with the tiers side by side: bullwhip, stock, and promised against achieved risk."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..results.estimate import Estimate
from ..results.pooling import blend, mean_of
from ..wording import percent
from .cases import METRICS, Case, Experiment
from .document import Chart, Choice
from .style import (
    Figure,
    amount_axis,
    dodged,
    figure,
    hover,
    level,
    named_axis,
    series,
    share_axis,
    whiskers,
)

_MOST_STOCKS_DRAWN = 120
OfTier = Callable[[Case, int], Estimate]


def bullwhip(experiment: Experiment) -> Chart:
    """The chart of each tier's mean and highest bullwhip."""

    def of_mean(case: Case, tier: int) -> Estimate:
        return Estimate.of(_mean_of_stocks(case.of_stocks("bullwhip", tier)))

    def of_highest(case: Case, tier: int) -> Estimate:
        values = case.of_stocks("bullwhip", tier)
        return Estimate.of(values[:, np.argmax(np.nan_to_num(mean_of(values), nan=-1))])

    ways = {"Mean of a tier's stocks": of_mean, "Highest stock of a tier": of_highest}
    views: dict[Choice, Figure] = {}
    for setting, cases in experiment.detailed.items():
        for way, values in ways.items():
            if view := _tiers(experiment, cases, values, "Bullwhip"):
                view["layout"] |= level(1)
                views[way, setting] = view
    caption = (
        "The variance of orders over that of end demand, exploded to the item"
        f"{experiment.with_intervals}. At 1, nothing is amplified. Tier 0 is nearest to end demand."
    )
    return Chart("bullwhip", "Bullwhip by tier", caption, views, ("Show", "Setting"))


def amounts(experiment: Experiment) -> Chart:
    """The chart of each tier's stock, cost and backlog."""
    views: dict[Choice, Figure] = {}
    for setting, cases in experiment.detailed.items():
        for metric in filter(experiment.measures, ("stock", "cost", "backlog")):

            def values(case: Case, tier: int, metric: str = metric) -> Estimate:
                return case.of_tier(metric, tier)

            if view := _tiers(experiment, cases, values, METRICS[metric]):
                views[METRICS[metric], setting] = view
    caption = f"The sum over each tier's stocks{experiment.with_intervals}. Items count alike."
    return Chart("by-tier", "Where the stock is held", caption, views, ("Show", "Setting"))


def risk(experiment: Experiment) -> Chart:
    """The chart of achieved against promised risk, by tier and by stock."""
    views: dict[Choice, Figure] = {}
    for setting, cases in experiment.detailed.items():
        promises = np.concatenate([_promised(case) for case in cases])
        promises = np.unique(promises[np.isfinite(promises)])
        if len(promises):
            views |= {
                (way, setting): view for way, view in _risks(experiment, cases, promises).items()
            }
    caption = (
        f"The share of review cycles that ran short{experiment.with_intervals}. Above the dashed "
        "line, the promise is not kept. Stocks whose policy promises no risk are left out."
    )
    return Chart("risk", "Promised against achieved risk", caption, views, ("Show", "Setting"))


def _risks(experiment: Experiment, cases: Sequence[Case], promises: Any) -> dict[str, Figure]:
    """With one promise throughout, risks are shown as they are; else as multiples of their own."""
    is_share = len(promises) == 1
    title = "Achieved risk" if is_share else "Achieved ÷ promised risk"

    def scale(case: Case) -> Any:
        return (promises[0] if is_share else 1) / _promised(case)

    def achieved(case: Case) -> Any:
        return np.array(case.risks()) * scale(case)

    def of_mean(case: Case, tier: int) -> Estimate:
        is_here = (case.stocks["tier"].to_numpy() == tier) & np.isfinite(scale(case))
        scales = scale(case)[is_here]
        spell = (case.spells("cycle_risk")[is_here] * scales).max(initial=0) / max(len(scales), 1)
        values = _mean_of_stocks(case.of_stocks("cycle_risk")[:, is_here] * scales)
        # A multiple of the promise is bounded as a backlog is: below, but not above.
        return Estimate.of(values, "cycle_risk" if is_share else "backlog", spell)

    views = {"Mean of a tier's stocks": _tiers(experiment, cases, of_mean, title, is_share)}
    if len(experiment.network.stocks) <= _MOST_STOCKS_DRAWN:
        views["Each stock"] = _each_stock(experiment, cases, achieved, title, is_share)
    line = (
        level(promises[0], f"promised {percent(promises[0])}") if is_share else level(1, "promised")
    )
    return {way: view | {"layout": view["layout"] | line} for way, view in views.items() if view}


def _promised(case: Case) -> Any:
    return case.stocks["promised_risk"].to_numpy(dtype=float)


def _mean_of_stocks(values: Any) -> Any:
    """Of those for which the metric is defined."""
    stocks = values.T[np.isfinite(values).any(axis=0)]
    if not len(stocks):
        return np.full(len(values), np.nan)
    return blend(stocks, [1 / len(stocks)] * len(stocks))


def _tiers(
    experiment: Experiment,
    cases: Sequence[Case],
    values: OfTier,
    title: str,
    is_share: bool = False,
) -> Figure | None:
    traces, means = [], []
    for place, case in enumerate(cases):
        tiers = sorted(set(case.stocks["tier"]))
        found = [values(case, tier) for tier in tiers]
        mean, low, high = np.transpose(found)
        if np.isnan(mean).all():
            continue
        look, x = experiment.looks[case.scheme], np.add(tiers, dodged(place, len(cases), 0.3))
        labels = hover(
            (case.scheme, f"Tier {tier}: {each.text(is_share)}")
            for tier, each in zip(tiers, found, strict=True)
        )
        errors = whiskers(mean, low, high, look.colour)
        line = series(case.scheme, look, x, mean, "lines+markers", error_y=errors)
        traces.append(line | labels | {"cliponaxis": False})
        means += list(mean)
    return _figure(experiment, traces, title, means, is_share) if np.isfinite(means).any() else None


def _each_stock(
    experiment: Experiment,
    cases: Sequence[Case],
    values: Callable[[Case], Any],
    title: str,
    is_share: bool,
) -> Figure:
    traces, means = [], []
    for place, case in enumerate(cases):
        stocks, look = case.stocks, experiment.looks[case.scheme]
        mean, low, high = values(case)
        peers = stocks.groupby("tier")["tier"]
        aside = (peers.cumcount() + 0.5) / peers.transform("size") - 0.5
        x = stocks["tier"] + dodged(place, len(cases), 0.8) + aside * 0.6 / len(cases)
        labels = hover(
            (
                f"{row.item} at {row.site}, {case.scheme}",
                f"{percent(row.cycle_risk)} against {percent(row.promised_risk)} promised",
            )
            for row in stocks.itertuples()
        )
        errors = whiskers(mean, low, high, look.colour) | {"width": 0, "thickness": 0.8}
        traces.append(
            series(case.scheme, look, x, mean, marker=look.marker(6), error_y=errors) | labels
        )
        means += list(mean)
    return _figure(experiment, traces, title, means, is_share)


def _figure(
    experiment: Experiment, traces: list[Any], title: str, means: Any, is_share: bool
) -> Figure:
    last = experiment.tiers[-1]
    return figure(
        traces,
        xaxis=named_axis("Tier", range(last + 1), range=[-0.5, last + 0.5]),
        yaxis=share_axis(title, rangemode="tozero") if is_share else amount_axis(title, means),
    )
