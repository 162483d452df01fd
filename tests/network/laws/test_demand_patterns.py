"""Each pattern of a market's demand, as it reaches a shop."""

import numpy as np
import pytest
from shops import constant, days, shop

import tierflow


@pytest.mark.parametrize(
    ("pattern", "demands"),
    [
        ({"step": {"day": 3, "by": -4}}, [12, 12, 8, 8, 8]),
        ({"trend": 3}, [12, 15, 18, 21, 24]),
        ({"trend": -5}, [12, 7, 2, 0, 0]),
        ({"season": [1, 2, 0.5]}, [12, 24, 6, 12, 24, 6, 12]),
        ({"trend": 2, "step": {"day": 3, "by": 4}, "season": [1, 0.5]}, [12, 7, 20, 11, 24]),
        ({"promotions": {"every": 4, "lift": 1}}, [12, 12, 12, 24, 8, 8, 8, 24, 8]),
        ({"promotions": {"every": 3, "lift": 1, "pull_forward": 0}}, [12, 12, 24, 12, 12, 24]),
        (
            {"promotions": {"every": 5, "days": 2, "lift": 0.5, "pull_forward": 0.5, "dip": 2}},
            [12, 12, 12, 18, 18, 9, 9, 12, 18, 18, 9],
        ),
    ],
    ids=str,
)
def test_a_pattern_moves_the_mean_and_a_shop_that_knows_its_law_follows_it(pattern, demands):
    results = tierflow.run(shop(constant(12) | pattern, len(demands), lead_time=2))
    assert days(results, "demand") == demands
    assert days(results, "ordered")[:-2] == demands[2:]
    assert set(days(results, "net")) == {0}


def test_a_shop_with_a_forecast_is_not_told_of_the_pattern():
    demand = constant(12) | {"step": {"day": 3, "by": 4}}
    results = tierflow.run(shop(demand, 4, forecast={"method": "smoothing", "gamma": 0}))
    assert days(results, "net") == [0, 0, -4, -8]


def drawn(demand, periods, count=2000):
    trace = tierflow.run(shop(demand, periods, count), trace=count).trace
    return trace.pivot(index="period", columns="replication", values="demand").to_numpy()


@pytest.mark.parametrize(
    ("law", "variances"),
    [
        ({"law": "normal", "mean": 50, "sd": 10}, [100, 100]),
        ({"law": "poisson", "mean": 50}, [50, 100]),
        ({"law": "negative-binomial", "mean": 50, "sd": 10}, [100, 200]),
    ],
    ids=["normal", "poisson", "negative-binomial"],
)
def test_a_moved_law_keeps_its_kind_of_spread(law, variances):
    demand = drawn(law | {"season": [1, 2]}, 20)
    assert [demand[0::2].mean(), demand[1::2].mean()] == pytest.approx([50, 100], rel=0.01)
    assert [demand[0::2].var(), demand[1::2].var()] == pytest.approx(variances, rel=0.04)


@pytest.mark.parametrize("rho", [0.7, -0.5])
def test_autoregressive_demand_is_stationary_from_the_first_day(rho):
    demand = drawn({"law": "normal", "mean": 500, "sd": 40, "rho": rho}, 20)
    assert demand.std(axis=1) == pytest.approx(40, rel=0.06)
    for lag in (1, 2, 3):
        found = np.corrcoef(demand[lag:].ravel(), demand[:-lag].ravel())[0, 1]
        assert found == pytest.approx(rho**lag, abs=0.02)


@pytest.mark.parametrize(
    ("demand", "said"),
    [
        ({"law": "poisson", "mean": 4, "rho": 0.5}, 'rho: needs law = "normal"'),
        ({"law": "uniform", "low": 1, "high": 4, "trend": 1}, "trend: the mean of a"),
        (constant(5) | {"promotions": {"every": 3, "lift": 5}}, "pulls forward more than"),
        (constant(5) | {"promotions": {"every": 3, "days": 3, "lift": 1}}, "do not fit in"),
    ],
)
def test_a_pattern_that_cannot_be_is_refused(demand, said):
    with pytest.raises(tierflow.InputError, match=said):
        tierflow.check(shop(demand, 5))
