from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tierflow.agents.rules.levels.sizing import StationDemand, size_stock
from tierflow.network.errors import InputError
from tierflow.network.laws.distribution import Distribution

M1 = StationDemand(962, 0.54)
PISTONS = StationDemand(962, [0.54, 0.05], [4, 6])
HEADS = StationDemand(962, [0.54, 0.05, 0.13, 0.02], [4, 6, 4, 4])
RANDOM = dict.fromkeys(range(8, 13), 0.2)
far = partial(size_stock, demand=M1, lead_time=10, review=2)


@pytest.mark.parametrize(
    ("settings", "level"),
    [
        ({}, 6433),
        ({"lead_time": RANDOM}, 7463),
        ({"lead_time": RANDOM, "overtaking": "as-drawn"}, 7463),
        ({"defects": 0.01}, 6500),
        ({"lead_time": RANDOM, "defects": 0.01}, 7540),
        ({"capacity": 1045}, 6621),
        ({"capacity": 1045, "per": "day"}, 6594),
        ({"lead_time": 2}, 2193),
        ({"lead_time": 6}, 4318),
    ],
)
def test_levels_of_m1(settings, level):
    assert far(**settings).level == level


def test_the_residual_stock_is_about_the_safety_stock():
    sizing = far()
    assert (sizing.safety_stock, sizing.residual_stock) == approx((199.24, 199.24), abs=0.005)
    assert sizing.expected_shortage == approx(0.001, abs=0.0005)


def test_ignoring_a_capacity_raises_the_risk():
    sizing = far(capacity=1045, level=6433)
    assert (sizing.daily_risk, sizing.cycle_risk) == approx((0.0058, 0.0116), abs=5e-5)


def test_containers_are_rounded_by_the_tolerated_risk():
    sizing = far(container=18, tolerated_risk=0.00015)
    assert (sizing.tolerated_level, sizing.order(6242), sizing.order(6248)) == (6427, 198, 180)


def test_only_whole_containers_fill_a_capacity():
    sizing = far(container=18, capacity=1060)
    assert (sizing.level, sizing.order(0)) == (far(capacity=1044).level, 1044)


@pytest.mark.parametrize(
    ("demand", "true", "independent"), [(PISTONS, 2608, 2644), (HEADS, 3156, 3270)]
)
def test_one_day_of_a_weighted_sum(demand, true, independent):
    assert size_stock(demand).level == true
    assert size_stock(demand, quantile="independent").level == independent


def test_a_weighted_sum_with_random_lead_time_and_defects():
    size = partial(far, demand=PISTONS, lead_time=RANDOM, defects=0.01, overtaking="as-drawn")
    paper = size(quantile="independent")
    assert (size().level, paper.level, round(paper.sd, 1)) == (34_276, 34_390, 3390.5)


@pytest.mark.parametrize(
    ("demand", "mean", "level"),
    [
        (StationDemand(605, [0.49, 0.11], [4, 6]), 1585.1, 1840),
        (StationDemand(605, [0.49, 0.11, 0.10, 0.02], [4, 6, 4, 4]), 1875.5, 2160),
    ],
)
def test_levels_after_the_change_of_mix(demand, mean, level):
    sizing = size_stock(demand, quantile="independent")
    assert (sizing.mean, sizing.level) == (approx(mean), level)


def test_a_variant_with_a_longer_lag_has_more_unknown_days():
    demand = StationDemand(962, [0.54, 0.05], [4, 6], firm_days=[1, 0])
    assert size_stock(demand, risk=0.01).safety_stock == approx(95.4)
    together, alone = 16 * 0.54 + 36 * 0.05 - 2.46**2, 36 * 0.05 * 0.95
    assert size_stock(demand, review=2).sd ** 2 == approx(962 * (together + alone))


def test_a_firm_window_needs_no_stock_but_for_rejects():
    firm = StationDemand(100, 1.0, firm_days=30)
    assert far(demand=firm).level == 0
    assert far(demand=firm, defects=0.01).level == stats.nbinom(1200, 0.99).isf(1e-4)


def test_several_lines_and_customers_add_up():
    spares = Distribution.from_scipy(stats.binom(38, 0.54))
    sizing = far(demand=[M1, StationDemand(500, 0.54), spares])
    assert sizing.level == stats.binom(12 * 1500, 0.54).isf(1e-4)


def test_the_normal_quantile_reports_the_risk_that_it_really_runs():
    sizing = size_stock(StationDemand(962, 0.002), quantile="normal")
    assert sizing.cycle_risk == approx(stats.binom(962, 0.002).sf(8))


def test_a_capacity_with_random_lead_times_achieves_its_risks():
    lead_times = {1: 0.5, 3: 0.3, 7: 0.2}
    sizing = size_stock(
        StationDemand(40, 0.5), lead_time=lead_times, review=3, capacity=62, risk=0.05
    )
    rng, orders = np.random.default_rng(1), 300_000
    used = np.append(0, rng.binomial(40, 0.5, 3 * orders + 10).cumsum())
    sent = 3 * np.arange(orders)
    room = 62 * np.arange(orders)
    ordered = room + np.minimum.accumulate(used[sent] - room)
    arrives = np.maximum.accumulate(sent + rng.choice([1, 3, 7], orders, p=[0.5, 0.3, 0.2]))
    days = np.arange(10, 3 * orders - 10)
    there = ordered[np.searchsorted(arrives, days, side="right") - 1]
    assert np.mean(used[days + 1] > sizing.level + there) == approx(sizing.daily_risk, rel=0.05)
    short = used[arrives[1:]] > sizing.level + ordered[:-1]
    assert short.mean() == approx(sizing.cycle_risk, rel=0.05)


@pytest.mark.parametrize(
    ("settings", "where"),
    [
        ({"capacity": 1038}, "capacity"),
        ({"tolerated_risk": 0.00001}, "tolerated_risk"),
        ({"container": 2000, "capacity": 1100}, "container"),
        ({"risk": 5}, "risk"),
        ({"review": 0}, "review"),
        ({"lead_time": 1.5}, "lead_time"),
        ({"lead_time": [8, 12]}, "lead_time"),
        ({"lead_time": {8: 0.5}}, "lead_time"),
        ({"defects": 1}, "defects"),
        ({"quantile": "exakt"}, "quantile"),
        ({"demand": 500}, "demand"),
        ({"demand": StationDemand(962, 54)}, "shares"),
        ({"demand": StationDemand(962, 0.5, [1, 2])}, "demand"),
        ({"demand": StationDemand(962, 0.5, dispersion=0.5)}, "dispersion"),
    ],
)
def test_bad_input_is_named(settings, where):
    with pytest.raises(InputError) as error:
        far(**settings)
    assert error.value.where == where
