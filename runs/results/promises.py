"""Each stock's promised risk beside the one that it achieved, and whether it clearly misses."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from ...network.graph.network import longest_window
from ..recording.stock_classes import shortage_cost

if TYPE_CHECKING:
    from .results import Results

MARGIN = 0.25
"""A risk that is higher by less than this share of another is much the same."""
_LEVEL = 0.025  # one side of a 95% interval


def promises_of(results: "Results") -> pd.DataFrame:
    """A row for each setting and stock: its `risk`, from `low` to `high`, and if it `is_missed`."""
    summary, network, table = results.summary, results.network, results.tables["stocks"]
    keys = list(summary.columns[: summary.columns.get_loc("metric")])
    names = ("stock", "cost", "demand", "ordered", "lost_sales")
    summary = summary[summary["metric"].isin([*names, "cycle_risk"])]
    wanted = table[keys].to_numpy(object).tolist()
    labelled = summary[["metric", *keys]].to_numpy(object).tolist()
    places = {tuple(labels): place for place, labels in enumerate(labelled)}
    figures = np.vstack([summary[["mean", "ci_low", "ci_high"]].to_numpy(float), [np.nan] * 3])

    def of(metric: str) -> Any:
        """Means, lows and highs. A stock without the metric takes the last row, which is empty."""
        return figures[[places.get((metric, *labels), -1) for labels in wanted]].T

    table = table.assign(**{name: of(name)[0] for name in names})
    stocks = [network.stocks.get(key) for key in zip(table["site"], table["item"], strict=True)]
    if "shortage_cost" not in table:  # as stored by an earlier release
        table["shortage_cost"] = [shortage_cost(s.settings) if s else np.nan for s in stocks]

    risk, low, high = of("cycle_risk")
    promised = table["promised_risk"].to_numpy()
    limit = promised + MARGIN * np.minimum(promised, 1 - promised)
    freedom = max(int(results.replications["replication"].max()), 1)
    error = (risk - low) / special.stdtrit(freedom, 1 - _LEVEL)
    with np.errstate(all="ignore"):  # under _LEVEL where the whole interval is above the limit
        chance = special.stdtr(freedom, (limit - risk) / error)

    # One path has no interval. Windows that do not overlap are then taken as independent trials.
    if (is_alone := ~(high > low + 1e-12) & (risk >= 0)).any():
        run = network.scenario.run
        windows = np.array([longest_window(stock) if stock else 1 for stock in stocks])
        trials = np.maximum((run.periods - run.warmup) / windows, 1)
        short, served = np.maximum([risk * trials, (1 - risk) * trials], 1e-9)
        low = np.where(is_alone, special.betaincinv(short, served + 1, _LEVEL), low)
        high = np.where(is_alone, special.betaincinv(short + 1, served, 1 - _LEVEL), high)
        chance = np.where(is_alone, special.betainc(short, served + 1, limit), chance)
    return table.assign(risk=risk, low=low, high=high, is_missed=_stand_out(chance))


def _stand_out(chances: Any) -> Any:
    """The p-values that are too low for chance among so many (Benjamini and Hochberg 1995)."""
    ranked = np.sort(chances[~np.isnan(chances)])
    passed = ranked[ranked <= _LEVEL * np.arange(1, len(ranked) + 1) / max(len(ranked), 1)]
    return chances <= passed.max(initial=-1)
