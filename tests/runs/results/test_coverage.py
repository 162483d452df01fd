"""Intervals cover exact values about 95 times in 100, and are not much wider than that takes."""

from typing import NamedTuple

import numpy as np
import pytest
from scenario_files import CASES
from scipy import stats
from shops import base_stock, shop

import tierflow
from tierflow.runs.results.intervals import metric_interval
from tierflow.runs.results.sample import samples

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")


class Shop(NamedTuple):
    """Under a base-stock level, a day ends with that level less the demand of the window."""

    mean: float
    sd: float | None
    window: int
    level: int
    backlog_cost: float
    widest: float  # the most that the mean width may be, over that of an ideal interval

    def scenario(self, replications):
        law = {"law": "negative-binomial", "sd": self.sd} if self.sd else {"law": "poisson"}
        settings = base_stock(self.level, holding_cost=1, backlog_cost=self.backlog_cost)
        return shop(law | {"mean": self.mean}, 120, replications, 20, self.window - 1, **settings)

    def demand(self, days):
        if not self.sd:
            return stats.poisson(days * self.mean)
        share = self.mean / self.sd**2
        return stats.nbinom(days * self.mean * share / (1 - share), share)

    def backlog(self, days):
        excess = np.arange(20_000)
        return excess @ self.demand(days).pmf(self.level + excess)

    def exact(self):
        backlog = self.backlog(self.window)
        return {
            "cost": self.level - self.window * self.mean + (1 + self.backlog_cost) * backlog,
            "fill_rate": 1 - (backlog - self.backlog(self.window - 1)) / self.mean,
            "cycle_risk": self.demand(self.window).sf(self.level),
        }


SHOPS = {
    "ordinary": Shop(20, None, 4, 95, 19, widest=1.25),
    "rare shortage": Shop(20, None, 4, 115, 10_000, widest=5),
    "long window": Shop(20, None, 16, 362, 100, widest=1.6),
    "rare demand": Shop(0.02, None, 4, 1, 100, widest=2),
    "lumpy demand": Shop(0.2, 2, 4, 20, 100, widest=1.6),
}


def assert_covering(case, metric, found):
    """`found` is 100 studies x (mean, low, high)."""
    (mean, low, high), exact = np.transpose(found), case.exact()[metric]
    assert np.count_nonzero((low <= exact) & (exact <= high)) >= 90
    assert np.mean(high - low) < case.widest * 2 * 1.96 * np.std(mean)


@pytest.mark.parametrize("name", ["ordinary", "rare shortage", "lumpy demand"])
def test_a_hundred_studies_cut_from_one_run_cover(name):
    case = SHOPS[name]
    results = tierflow.run(case.scenario(100 * 100), trace=0, workers=1)
    parts = results.replications.groupby(results.replications["replication"] // 100)
    studies = [sample for _, rows in parts for _, sample in samples(rows, results.tables["spells"])]
    for metric in case.exact():
        found = [metric_interval(metric, s.values(metric, 0), s.spell(metric)[0]) for s in studies]
        assert_covering(case, metric, found)


@pytest.mark.long
@pytest.mark.parametrize("case", SHOPS.values(), ids=SHOPS)
def test_a_hundred_seeds_cover(case):
    runs = (tierflow.run(case.scenario(100), seed=seed, trace=0) for seed in range(100))
    summaries = [run.summary.query("site == 'shop' and item == 'A'") for run in runs]
    for metric in case.exact():
        rows = [summary[summary["metric"] == metric].iloc[0] for summary in summaries]
        assert_covering(case, metric, [row["mean":].to_numpy(float) for row in rows])


def stops_at(seed):
    results = tierflow.run(
        CASES / "rare-cost.toml", seed=seed, precision="cost=2%", trace=0, workers=1
    )
    assert results.record["precision"]["reached"]
    return results.summary.query("site == '*' and metric == 'cost'").iloc[0]


def test_precision_waits_for_the_rare_shortages_that_make_up_a_cost():
    assert SHOPS["rare shortage"].exact()["cost"] == pytest.approx(37.76, abs=0.005)
    assert stops_at(0)["mean"] == pytest.approx(37.76, rel=0.02)


@pytest.mark.long
def test_precision_stops_with_an_interval_that_covers():
    found = [stops_at(seed) for seed in range(40)]
    assert sum(row["ci_low"] <= 37.76 <= row["ci_high"] for row in found) >= 36
