"""Each stock's promised risk beside the one that it achieved, and whether it clearly misses."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from ...network.graph import longest_window
from ..recording.standings import shortage_cost

if TYPE_CHECKING:
    from .results import Results

MARGIN = 0.25
"""A risk that is higher by less than this share of another is much the same."""
_LEVEL = 0.025  # one side of a 95% interval


def promises_of(results: "Results") -> pd.DataFrame:
    """A row for each setting and stock: its `risk`, from `low` to `high`, and if it `is_missed`."""
    summary, network, table = results.summary, results.network, results.tables["stocks"]
    keys = list(summary.columns[: summary.columns.get_loc("metric")])
    index = pd.MultiIndex.from_frame(table[keys].astype(object))

    def of(metric: str) -> pd.DataFrame:
        rows = summary[summary["metric"] == metric]
        return rows.set_index(pd.MultiIndex.from_frame(rows[keys].astype(object))).reindex(index)

    names = ("stock", "cost", "demand", "ordered", "lost_sales")
    table = table.assign(**{name: of(name)["mean"].to_numpy() for name in names})
    stocks = [network.stocks.get(key) for key in zip(table["site"], table["item"], strict=True)]
    if "shortage_cost" not in table:  # as stored by an earlier release
        table["shortage_cost"] = [shortage_cost(s.settings) if s else np.nan for s in stocks]

    risk, low, high = of("cycle_risk")[["mean", "ci_low", "ci_high"]].to_numpy(float).T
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
