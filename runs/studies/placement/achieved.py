"""What the agents achieve under a placement, to set beside what the model expects."""

import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ....agents.measuring.table import TOTAL
from ....network.errors import TierflowWarning
from ....network.graph.network import Network
from ...execution.request import Request
from ...execution.runner import run_experiment
from ...results.estimate import Estimate
from ...results.sample import samples
from .stages import has_holding_costs

MOST_STOCK_DAYS = 300_000
"""A larger network is simulated only on request, since that takes far longer than placing it."""
_METRICS = ["stock", "backlog", "cost", "fill_rate", "cycle_risk"]


def simulate(
    data: Mapping[str, Any], request: Request, days: int
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Each stock's figures, and the totals for run.json with costs over so many `days`."""
    with warnings.catch_warnings(action="ignore", category=TierflowWarning):
        results = run_experiment("run", data, request)
    network: Network = results.network
    ((_, sample),) = samples(results.replications, results.tables["spells"])
    keys = [key for key, is_stock in zip(sample.keys, sample.is_stock, strict=True) if is_stock]
    table = pd.DataFrame(keys, columns=["site", "item"])
    for metric in _METRICS:
        table[metric] = sample.values(metric, sample.is_stock).mean(axis=0)

    stocks = sample.values("stock", sample.is_stock)
    rates = [network.stocks[key].settings.holding_cost * days for key in keys]
    ends = sorted({end.stock for end in network.end_items})
    rows = sample.rows_of(ends)
    spell = float(sample.spell("cycle_risk")[rows].max()) / len(rows)
    risk = Estimate.of(sample.values("cycle_risk", rows).mean(axis=1), "cycle_risk", spell)
    overall = results.summary[results.summary["site"] == TOTAL].set_index("metric")
    served = overall.reindex(["customer_fill_rate"]).iloc[0]
    totals = {
        "cost": Estimate.of((stocks * rates if has_holding_costs(network) else stocks).sum(axis=1)),
        "stock": Estimate.of(stocks.sum(axis=1)),
        "cycle_service": Estimate(1 - risk.mean, 1 - risk.high, 1 - risk.low),
        "served": Estimate(served["mean"], served["ci_low"], served["ci_high"]),
    }
    return table, {
        **{name: [None if pd.isna(x) else float(x) for x in each] for name, each in totals.items()},
        "promised_service": 1 - sum(network.stocks[key].settings.risk for key in ends) / len(ends),
        "replications": len(sample),
        # A missed risk is what the comparison is there to show.
        "cautions": [text for subject, text in results._cautions.found if "warm-up" in subject],
    }
