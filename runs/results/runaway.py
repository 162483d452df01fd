"""The warning that a run's orders have run away."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ...network.errors import TierflowWarning
from ...network.graph.network import Network
from ...network.graph.stocks import StockKey
from .columns import estimates_in
from .lumps import lumps_of

_TIMES = 10

OrderScales = dict[StockKey, tuple[float, float]]
"""The variance of each stock's end demand, and the mean square that batching gives its orders."""


def warn_of_runaways(summary: pd.DataFrame, scales: Sequence[OrderScales]) -> list[dict[str, Any]]:
    """Warn of orders whose root mean square is ten times what batching would explain.

    `scales` are those of each setting in the summary. Only the worst setting is described.
    Returns the worst stock of each such setting, for run.json. Settings count from 0.
    """
    found, noted = [], []
    settings = zip(estimates_in(summary, ("ordered", "bullwhip")), scales, strict=True)
    for number, ((labels, estimates), usual) in enumerate(settings):
        means = {key: mean for key, (mean, _, _) in estimates.items() if not math.isnan(mean)}
        times = {}
        for key, (variance, square) in usual.items():
            mean, bullwhip = means.get((*key, "ordered"), 0), means.get((*key, "bullwhip"), 0)
            times[key] = ((mean**2 + bullwhip * variance) / square) ** 0.5
        if max(times.values(), default=0) > _TIMES:
            found.append((labels, times))
            site, item = max(times, key=times.__getitem__)
            size = round(times[site, item])
            noted.append({"setting": number, "site": site, "item": item, "times": size})
    if not found:
        return []
    labels, times = max(found, key=lambda pair: max(pair[1].values()))
    worst = max(times, key=times.__getitem__)
    count = sum(size > _TIMES for size in times.values())
    setting = ", ".join(str(v) if k == "scheme" else f"{k} = {v}" for k, v in labels.items())
    others = f" They also do in {len(found) - 1:,} more of the settings." * (len(found) > 1)
    warnings.warn(
        f"under {setting}, orders run away at {count:,} of {len(times):,} stocks: those for "
        f'"{worst[1]}" at "{worst[0]}" are {times[worst]:,.0f} times the size of its end demand.'
        f"{others} No planner would allow that, so do not take these figures for a real chain's. "
        "A calmer forecast, shorter lead times or more sharing would calm them.",
        TierflowWarning,
        stacklevel=4,
    )
    return noted


def order_scales_of(network: Network) -> OrderScales:
    """The usual size of each stock's orders, against which a runaway is judged."""
    found = {}
    for key, lumps in lumps_of(network).items():
        mean, variance = network.usual[key]
        if mean:
            found[key] = variance, mean * (lumps.days * mean + lumps.units + 1) + variance
    return found
