"""Small networks to tune, and a short way to tune them."""

from pathlib import Path

import numpy as np
import optima
from scipy import stats
from shops import link, market

import tierflow

CASES = Path(__file__).parent / "cases"
LEVEL = "plants.shop.policy.level"


def tuned(scenario, sharing=None, **options):
    return tierflow.tune(scenario, sharing, **{"workers": 1, "trace": 0, **options})


def best(scenario, **options):
    return tuned(scenario, **options).tuning["best"].tolist()


def newsvendor(level=60, **costs):
    """Poisson 5 and a window of 3 days."""
    shop = optima.one_shop(5, 2, {"rule": "base-stock", "level": level}, **costs)
    return shop | {"run": shop["run"] | {"periods": 150}}


def newsvendor_cost(level, backlog):
    lefts = level - np.arange(100)
    return stats.poisson(15).pmf(np.arange(100)) @ np.where(lefts > 0, lefts, -backlog * lefts)


def fill_rate(level):
    """What a day adds to the backlog, over its demand."""
    owed = [stats.poisson(mean).expect(lambda d: np.maximum(d - level, 0)) for mean in (15, 10)]
    return 1 - (owed[0] - owed[1]) / 5


def two_tiers(**cooperation):
    demand = {"law": "poisson", "mean": 50}
    return {
        "format": 2,
        "run": {"periods": 90, "warmup": 20, "replications": 60},
        "defaults": {"risk": 0.2, "sizing": "textbook", "forecast_start": {"factor": 1}},
        "markets": {"town": market("shop", demand, firm_horizon=4)},
        "plants": {
            "shop": {"holding_cost": 1, "backlog_cost": 20},
            "works": {"holding_cost": 0.5, "makes": {"A": {"time": 4}}},
        },
        "links": {"out": link("shop", 1, "works", cooperation=cooperation)},
    }
