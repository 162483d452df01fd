"""Each stock's promised risk beside the one that it achieved, and whether it clearly misses."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ...network.graph.network import Network, longest_window
from ..recording.stock_classes import shortage_cost
from .columns import Labels, columns_by_setting, estimates_in

MARGIN = 0.25
"""A risk that is higher by less than this share of another is much the same."""
_LEVEL = 0.025  # one side of a 95% interval
_MEANS = ("stock", "cost", "demand", "ordered", "lost_sales")
_UNKNOWN = [np.nan] * 3
_FIGURES = ("promised_risk", "shortage_cost", "risk", "low", "high", *_MEANS)
_FIELDS = [
    *((name, object) for name in ("site", "item", "opp_class")),
    *((name, float) for name in _FIGURES),
    ("is_missed", bool),
]

Promises = Any
"""A numpy record for each stock, in the order of sites and items. Its fields are `_FIELDS`."""


def promises_of(
    summary: pd.DataFrame, classes: pd.DataFrame, network: Network, replications: int
) -> list[tuple[Labels, Promises]]:
    """For each setting, every stock's `risk`, from `low` to `high`, and whether it `is_missed`."""
    labels, parts = [], []
    for (found, estimates), (_, columns) in zip(
        estimates_in(summary, {*_MEANS, "cycle_risk"}),
        columns_by_setting(classes, "site"),
        strict=True,
    ):
        keys = list(zip(columns["site"], columns["item"], strict=True))
        rows: Any = np.zeros(len(keys), (np.record, _FIELDS))
        if "shortage_cost" not in columns:  # as stored by an earlier release
            stocks = map(network.stocks.get, keys)
            columns["shortage_cost"] = [shortage_cost(s.settings) if s else np.nan for s in stocks]
        for name in _MEANS:
            columns[name] = [estimates.get((*key, name), _UNKNOWN)[0] for key in keys]
        risks = np.array([estimates.get((*key, "cycle_risk"), _UNKNOWN) for key in keys])
        columns["risk"], columns["low"], columns["high"] = risks.T
        for name, values in columns.items():
            rows[name] = values
        labels.append(found)
        parts.append(rows[sorted(range(len(keys)), key=keys.__getitem__)])
    chances = [_chances(rows, network, replications) for rows in parts]
    highest = _highest_significant(np.concatenate(chances))
    for rows, chance in zip(parts, chances, strict=True):
        rows["is_missed"] = chance <= highest
    return list(zip(labels, parts, strict=True))


def _chances(rows: Promises, network: Network, replications: int) -> Any:
    """The p-value of each stock's keeping its promise. It fills in intervals that are lacking."""
    risk, low, high, promised = (rows[name] for name in ("risk", "low", "high", "promised_risk"))
    limit = promised + MARGIN * np.minimum(promised, 1 - promised)
    freedom = max(replications - 1, 1)
    error = (risk - low) / special.stdtrit(freedom, 1 - _LEVEL)
    with np.errstate(all="ignore"):  # under _LEVEL where the whole interval is above the limit
        chance = special.stdtr(freedom, (limit - risk) / error)

    # One path has no interval. Windows that do not overlap are then taken as independent trials.
    if (is_alone := ~(high > low + 1e-12) & (risk >= 0)).any():
        run = network.scenario.run
        stocks = map(network.stocks.get, zip(rows["site"], rows["item"], strict=True))
        windows = np.array([longest_window(stock) if stock else 1 for stock in stocks])
        trials = np.maximum((run.periods - run.warmup) / windows, 1)
        short, served = np.maximum([risk * trials, (1 - risk) * trials], 1e-9)
        low[:] = np.where(is_alone, special.betaincinv(short, served + 1, _LEVEL), low)
        high[:] = np.where(is_alone, special.betaincinv(short + 1, served, 1 - _LEVEL), high)
        chance = np.where(is_alone, special.betainc(short, served + 1, limit), chance)
    return chance


def _highest_significant(chances: Any) -> Any:
    """The highest p-value that is too low for chance among so many (Benjamini, Hochberg 1995)."""
    ranked = np.sort(chances[~np.isnan(chances)])
    passed = ranked[ranked <= _LEVEL * np.arange(1, len(ranked) + 1) / max(len(ranked), 1)]
    return passed.max(initial=-1)
