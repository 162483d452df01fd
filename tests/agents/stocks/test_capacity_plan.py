"""Plants build ahead of what their capacity cannot meet, and their levels allow for it."""

import numpy as np
import pytest
from shops import constant, days, link, market, mean, network, replay

import tierflow

SEASON = constant(10) | {"season": [1] * 18 + [6, 6]}


def works(demand, capacity, periods=40, firm_horizon=0, sharing="planning-bom", **tables):
    """It makes A on the day from X, which a mill makes for it."""
    scenario = network(
        periods,
        sharing=sharing,
        markets={"town": market("works", demand, firm_horizon=firm_horizon)},
        plants={
            "works": {"capacity": capacity, "makes": {"A": {"time": 0, "uses": {"X": 1}}}},
            "mill": {"makes": {"X": {"time": 2}}},
        },
        links={"road": link("works", 1, "mill", "X")},
        **tables,
    )
    return scenario | {"format": 2}


PEAK = {"market": "town", "day": 19, "until": 20, "demand": constant(60), "announced": 1}
KNOWN_PEAKS = {
    "season": works(SEASON, 20),
    "announced": works(constant(10), 20, changes=[PEAK]),
    "firm": works(replay([10] * 18 + [60, 60] + [10] * 50, mean=10, sd=0), 20, firm_horizon=20),
    "leader": works(SEASON, 20, sharing="leader"),
    "central": works(SEASON, 20, sharing="central"),
}


@pytest.mark.parametrize("way", KNOWN_PEAKS)
def test_a_known_peak_is_built_as_late_as_can_be_and_the_supplier_is_ready(way):
    results = tierflow.run(KNOWN_PEAKS[way])
    assert days(results, "ordered", "works")[:20] == [10] * 10 + [20] * 10  # 80 more than it can
    assert not results.trace["backlog"].any()
    assert not any(days(results, "stock", "mill", "X"))


@pytest.mark.parametrize(("announced", "most_owed"), [({"announced": 5}, 0), ({}, 24)])
def test_capacity_changes_by_date(announced, most_owed):
    cut = {"plant": "works", "capacity": 4, "day": 20, "until": 23} | announced
    results = tierflow.run(works(constant(10), 18, changes=[cut]))
    assert days(results, "received", "works")[19:23] == [4] * 4
    assert max(days(results, "backlog", "works")) == most_owed
    assert max(days(results, "stock", "works")) == 24 - most_owed


def test_a_large_lot_does_not_hold_up_a_small_and_urgent_one():
    scenario = works(constant(10), 35)
    scenario["markets"]["trade"] = market("works", constant(20), "B")
    scenario["plants"]["works"]["makes"]["B"] = {"time": 0, "min_batch": 200}
    results = tierflow.run(scenario)
    assert max(days(results, "ordered", "works", "B")) == 200
    assert not results.trace["backlog"].any()


def test_the_level_is_the_one_that_a_plain_simulation_of_the_queue_finds():
    generator, waiting, needed = np.random.default_rng(1), np.zeros(4000), []
    for demand in generator.poisson(20, (500, 4000)):
        needed.append(waiting + demand)
        waiting = np.maximum(waiting + demand - 21, 0)
    level = tierflow.plan(works({"law": "poisson", "mean": 20}, 21), set={"defaults.risk": 0.05})
    assert level.loc[("works", "A"), "level"] == pytest.approx(
        np.quantile(needed[250:], 0.95), abs=1
    )


@pytest.mark.parametrize("sharing", ["planning-bom", "orders"])
def test_a_busy_plant_keeps_its_promise(sharing):
    scenario = network(
        500,
        200,
        200,
        sharing,
        defaults={"risk": 0.05},
        markets={"town": market("shop", {"law": "normal", "mean": 100, "sd": 20})},
        plants={"shop": {}, "works": {"capacity": 105, "makes": {"A": {"time": 2}}}},
        links={"road": link("shop", 1, "works")},
    )
    results = tierflow.run(scenario | {"format": 2})
    assert mean(results, "cycle_risk", "works") == pytest.approx(0.05, abs=0.012)
