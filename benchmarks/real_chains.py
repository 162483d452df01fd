"""Import and run all the chains of Willems (2008), and check their goods and their flows.

    python benchmarks/real_chains.py willems-2008-chains.xlsx [CHAIN ...]

Each runs under `orders` and `planning-bom`, for its warm-up and 120 days. All take 40 minutes.
"""

import sys
import time
import warnings
from functools import cache

import numpy as np
import pandas as pd

import tierflow
from tierflow.runs.results.intervals import summarise
from tierflow.runs.results.runaway import order_scales_of, warn_of_runaways

REPLICATIONS, DAYS = 20, 120


def checked_run(data, sharing):
    """Every day, each stock must change by what came in less what went out."""
    model = tierflow.Model(data, sharing=sharing, replications=REPLICATIONS, trace=0)
    books = model.books
    bought = [row for row, stock in enumerate(model.recorder.stocks) if not stock.process]
    before = None
    while model.running:
        model.step()
        net = books.on_hand - books.owed - books.reserved
        assert books.on_hand.min() >= 0
        if before is not None:
            np.testing.assert_array_equal(net, before + books.received - books.demand)
        # Links take no time, so all that was ordered and has not come is owed by a supplier.
        coming = (books.position - net)[bought].sum(axis=0)
        owed = sum(owed_over_links(site) for site in model.sites.values())
        np.testing.assert_array_equal(coming, owed)
        before = net
    return model


def owed_over_links(site):
    if site.dispatch.is_shared:
        return sum(site.dispatch.owed[sale.claim.rows].sum(axis=0) for sale in site.sales)
    return site.books.owed.sum(axis=0) if site.sales else 0


def exploded_demand(data):
    """The mean and variance of each stage's daily demand, from the scenario's data alone."""
    users = {stage: [] for stage in data["plants"]}
    for link in data["links"].values():
        users[link["from"]].append(link["to"])
    markets = data["markets"].values()
    places = np.array([market["at"] for market in markets])
    paths = cache(lambda stage: sum(map(paths, users[stage]), 1.0 * (places == stage)))
    means, variances = np.transpose([moments_of(market["demand"]) for market in markets])
    rows = {stage: (paths(stage) @ means, paths(stage) ** 2 @ variances) for stage in users}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["mean", "variance"])


def moments_of(law):
    if "mean" in law:
        return law["mean"], law["sd"] ** 2
    values, chances = np.array(law["values"]), law["probabilities"]
    return values @ chances, (values - values @ chances) ** 2 @ chances


def flow_errors(data, metrics):
    """Each stage's mean launches less its exploded demand, in standard errors.

    These come from the laws: a sample understates the variance of a rare, lumpy demand.
    """
    names = metrics[["site", "item"]].astype(str)
    launches = metrics["ordered"][names["site"] == names["item"]].groupby(names["site"]).mean()
    expected = exploded_demand(data)
    error = np.sqrt(expected["variance"].clip(1e-12) / REPLICATIONS / DAYS)
    return ((launches[expected.index] - expected["mean"]) / error).abs()


def runs_away(model):
    metrics = model.metrics()
    metrics.insert(0, "scheme", "orders")
    with warnings.catch_warnings(action="ignore"):
        return bool(warn_of_runaways(summarise(metrics), [order_scales_of(model.network)]))


def main(workbook, *chains):
    print("chain  stages  stocks  worst error  within 2  runs away  seconds")
    everywhere = []
    for chain in chains or range(1, 39):
        start, data = time.process_time(), tierflow.import_chain(workbook, chain).data
        data["run"]["periods"] = data["run"]["warmup"] + DAYS
        is_running_away = runs_away(checked_run(data, "orders"))
        model = checked_run(data, "planning-bom")
        errors = flow_errors(data, model.metrics())
        everywhere += list(errors)
        print(
            f"{chain:>5}  {len(model.sites):6}  {len(model.recorder.stocks):6}  "
            f"{errors.max():11.2f}  {(errors < 2).mean():8.0%}  "
            f"{'yes' if is_running_away else 'no':>9}  "
            f"{time.process_time() - start:7.0f}",
            flush=True,
        )
    share = np.mean(np.array(everywhere) < 2)
    print(f"{share:.1%} of {len(everywhere):,} stages are within 2 standard errors.")


if __name__ == "__main__":
    main(*sys.argv[1:])
