"""A summary reduced to one row for each tier."""

from collections.abc import Mapping

import pandas as pd

from ...agents.measuring.table import TOTAL


def by_tier(summary: pd.DataFrame, tiers: Mapping[str, int]) -> pd.DataFrame:
    """A row for each setting and tier: summed stock and cost, pooled fill rate, the worst risk."""
    labels = list(summary.columns[: summary.columns.get_loc("site")])
    rows = summary[(summary["item"] != TOTAL) & summary["site"].isin(tiers)]
    stocks = rows.set_index([*labels, "site", "item", "metric"])["mean"].unstack("metric")
    order = rows[[*labels, "site", "item"]].drop_duplicates()
    stocks = order.merge(stocks.reset_index(), how="left")
    stocks["tier"] = stocks["site"].map(tiers)
    stocks["served"] = stocks["fill_rate"] * stocks["demand"]
    table = stocks.groupby([*labels, "tier"], sort=False).agg(
        sites=("site", "nunique"),
        stock=("stock", "sum"),
        backlog=("backlog", "sum"),
        stockout_risk=("stockout_risk", "max"),
        fill_rate=("served", "sum"),
        bullwhip=("bullwhip", "max"),
        cost=("cost", "sum"),
        demand=("demand", "sum"),
    )
    demand = table.pop("demand")
    table["fill_rate"] /= demand.where(demand > 0)
    return table.reset_index()
