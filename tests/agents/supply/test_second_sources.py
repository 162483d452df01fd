"""Shares hold whatever the containers, and a slower fallback is allowed for."""

import numpy as np
import pytest
from daily_figures import by_day
from scenario_files import CASES
from scipy import stats
from shops import constant, link, market, network, orders_by_link

from tierflow import plan


def test_pallets_leave_the_shares_as_they_are_and_the_second_source_ready():
    orders = orders_by_link(CASES / "share-pallets.toml", replications=10)
    assert np.mean(orders["a"]) == pytest.approx(16, rel=0.01)
    assert np.mean(orders["b"]) == pytest.approx(4, rel=0.01)
    assert by_day(CASES / "share-pallets.toml").short["second", "x"].mean() <= 0.01


def test_a_slower_fallback_is_covered_for_the_part_that_it_brings():
    assert plan(CASES / "fallback-slow.toml")["level"].item() == 50 * 2 + 20 * 3
    days = by_day(CASES / "fallback-slow.toml")
    assert not days.short.any(axis=None)
    assert not days.stock.loc[21:].any(axis=None)


def overflowing(demand, capacity, firm_horizon=0, **settings):
    return network(
        90,
        sharing="planning-bom",
        markets={"town": market("shop", demand, firm_horizon=firm_horizon)},
        plants={"shop": settings},
        links={"near": link("shop", 1, capacity=capacity), "far": link("shop", 4, fallback=True)},
    )


@pytest.mark.parametrize("review", [2, 3, 5])
def test_an_overflow_that_comes_within_a_cycle_is_covered_and_no_more(review):
    days = by_day(overflowing(constant(50), 20 * review, review=review))
    assert not days.short.loc[21:].any(axis=None)
    assert days.stock.loc[21:].min().item() == 0


def test_a_random_overflow_gets_the_level_for_its_risk():
    scenario = overflowing({"law": "poisson", "mean": 50}, 48, risk=0.05)
    values = np.arange(400)
    law = stats.poisson.pmf(values, 100)
    cut = np.bincount(np.maximum(values - 48, 0), stats.poisson.pmf(values, 50))
    for _ in range(3):
        law = np.convolve(law, cut)
    level = int(np.argmax(np.cumsum(law) >= 0.95))
    assert plan(scenario)["level"].item() == level
    short = by_day(scenario, replications=1000).short.loc[21:].mean().item()
    assert short == pytest.approx(law[level + 1 :].sum(), rel=0.1)


@pytest.mark.parametrize("scheme", ["orders", "schedule", "planning-bom", "leader", "central"])
@pytest.mark.parametrize("firm_horizon", [0, 20])
def test_a_plant_that_takes_the_overflow_is_ready_for_it(scheme, firm_horizon):
    scenario = overflowing(constant(50), 30, firm_horizon)
    scenario["plants"]["works"] = {"makes": {"A": {"time": 3}}}
    scenario["links"]["far"]["from"] = "works"
    days = by_day(scenario, sharing=scheme)
    assert not days.short.loc[31:].any(axis=None)
