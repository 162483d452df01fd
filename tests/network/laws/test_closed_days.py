"""Seasons with closed days: what is sold, the usual demand, and what rests on it."""

import numpy as np
import pytest
from scenario_files import CASES
from scipy import stats

import tierflow
from tierflow.network.graph.network import Network

CLOSED, CAPACITY = CASES / "closed-days.toml", CASES / "season-capacity.toml"
WEEK = [1, 1, 1, 1, 1, 0, 0]
NORMAL = {"law": "normal", "mean": 100, "sd": 30}


def sold(demand, settings=None):
    settings = {"markets.m.demand": demand, "run.periods": 28} | (settings or {})
    trace = tierflow.run(CLOSED, set=settings, trace=100, workers=1).trace
    return trace.pivot(index="period", columns="replication", values="demand").to_numpy()


def risk_of(scenario, settings):
    summary = tierflow.run(scenario, set=settings, workers=1).summary
    return summary.set_index(["site", "item", "metric"]).loc[("shop", "x", "cycle_risk"), "mean"]


@pytest.mark.parametrize(
    "law",
    [
        NORMAL,
        NORMAL | {"rho": 0.3},
        {"law": "poisson", "mean": 100},
        {"law": "negative-binomial", "mean": 100, "sd": 30},
        {"law": "constant", "value": 100},
        {"law": "uniform", "low": 50, "high": 150},
        {"law": "table", "values": [80, 120], "probabilities": [0.5, 0.5]},
    ],
    ids=str,
)
def test_closed_days_sell_nothing_under_any_law(law):
    demand = sold(law | {"season": WEEK})
    assert not demand[5::7].any() and not demand[6::7].any()
    assert demand.mean() == pytest.approx(500 / 7, rel=0.03)


def test_closed_days_stay_closed_through_a_gradual_change():
    new = NORMAL | {"mean": 200, "season": WEEK}
    change = {"market": "m", "day": 3, "over": 20, "demand": new}
    demand = sold(NORMAL | {"season": WEEK}, {"changes": [change]})
    assert not demand[5::7].any() and demand[7::7].min() > 0


@pytest.mark.parametrize(
    ("pattern", "days", "mean"),
    [
        ({"season": [1, 0.1]}, slice(1, None, 2), 10),
        ({"trend": -10}, slice(10, None), 0),
        ({"step": {"day": 5, "by": -100}}, slice(4, None), 0),
        ({"promotions": {"every": 4, "lift": 3}}, slice(4, 7), 0),
    ],
    ids=str,
)
def test_the_noise_of_a_normal_law_is_not_sold_on_low_days(pattern, days, mean):
    assert sold(NORMAL | pattern)[days].mean() == pytest.approx(mean, rel=0.04)


# A level that falls before closed days cannot be followed by a negative order, which leaves a
# little more stock than the risk needs.
@pytest.mark.parametrize("rho", [0, 0.8, -0.5])
def test_the_promised_risk_holds_with_closed_days(rho):
    demand = NORMAL | {"season": WEEK, "rho": rho}
    settings = {"markets.m.demand": demand, "links.l.lead_time": 4, "run.warmup": 14}
    assert 0.025 < risk_of(CLOSED, settings) < 0.055


def test_correlated_demand_with_a_trend_is_sized_for_its_correlation():
    demand = NORMAL | {"trend": 0.5, "rho": 0.8}
    settings = {"markets.m.demand": demand, "links.l.lead_time": 4, "run.warmup": 14}
    assert risk_of(CLOSED, settings) == pytest.approx(0.05, rel=0.2)


def test_the_usual_demand_is_that_of_a_day_taken_at_random():
    mean, variance = tierflow.check(CAPACITY).usual["shop", "pump"]
    assert (mean, variance) == pytest.approx((500 / 7, 5 / 7 * (100 + 100**2) - (500 / 7) ** 2))


def test_a_capacity_is_checked_against_the_mean_over_the_season():
    assert len(tierflow.run(CAPACITY, replications=2).summary)
    with pytest.raises(tierflow.InputError, match=r"mean demand on it, 71\.4"):
        tierflow.check(CAPACITY, set={"plants.shop.capacity": 71})


def test_a_run_that_a_season_overloads_is_refused_but_can_be_read_back():
    scenario = tierflow.load(
        CAPACITY, set={"plants.shop.capacity": 110, "markets.town.demand.season": [1, 2]}
    )
    with pytest.raises(tierflow.InputError, match=r"mean demand on it, 150\.0"):
        tierflow.check(scenario)
    assert Network(scenario, has_run=True).usual["shop", "pump"].mean == 150


@pytest.mark.parametrize("sharing", ["orders", "demand", "schedule"])
def test_a_suppliers_forecast_starts_from_the_usual_demand(sharing):
    settings = {
        "markets.m.demand": {"law": "constant", "value": 70, "season": WEEK},
        "markets.m.firm_horizon": 1,
        "plants.depot": {"risk": 0.5},
        "links.l.from": "depot",
        "links.in": {"to": "depot", "items": ["x"], "lead_time": 7},
        "plants.depot.forecast": {"method": "smoothing", "gamma": 0},
        "run.sharing": sharing,
    }
    levels = tierflow.plan(CLOSED, set=settings)["level"]
    assert levels["depot", "x"] == 7 * 50


@pytest.mark.parametrize("capacity", [74, 90, 105])
def test_a_level_makes_up_for_a_link_that_lags_on_open_days(capacity):
    demand = {"law": "poisson", "mean": 100, "season": WEEK}
    settings = {"markets.m.demand": demand, "links.l.capacity": capacity, "run.warmup": 56}
    assert 0.025 < risk_of(CLOSED, settings) < 0.055


def test_a_window_with_closed_days_is_sized_on_its_open_ones():
    settings = {"markets.m.demand": {"law": "poisson", "mean": 100, "season": WEEK}}
    levels = [tierflow.plan(CLOSED, day=d, set=settings)["level"].item() for d in range(1, 8)]
    assert levels == list(stats.poisson.ppf(0.95, 100 * np.array([3, 3, 3, 2, 1, 1, 2])))
