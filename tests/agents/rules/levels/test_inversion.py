"""Levels under trends and seasons, and at large volumes, against scipy and plain convolution."""

import numpy as np
import pytest
from scenario_files import CASES
from scipy import signal, stats

from tierflow import StationDemand, plan, size_stock
from tierflow.agents.rules.levels import quantiles as levels

TREND = CASES / "slow-trend.toml"
DEMAND, LINK = "markets.town.demand", "links.sea"
TIMES = {"law": "table", "values": [3, 9], "probabilities": [0.7, 0.3]}
RARELY = {f"{LINK}.lead_time": TIMES, "plants.shop.review": 10, "plants.shop.risk": 0.01}


@pytest.fixture
def no_tables(monkeypatch):
    monkeypatch.setattr(levels, "_exact", None)


def level(settings, day=1):
    return plan(TREND, set=settings, day=day).loc[("shop", "x"), "level"]


def waiting_lead_times():
    """Uniform from 60 to 120 days, where a daily shipment waits for those before it."""
    arrived = np.cumprod(np.arange(61, 0, -1) / 61)[::-1]
    return np.arange(60, 121), np.diff(arrived, prepend=0)


def is_smallest(found, risk_at, risk):
    return risk_at(found) <= risk < risk_at(found - 1)


@pytest.mark.parametrize("day", [1, 30])
def test_a_trend_with_a_long_random_lead_time(day, no_tables):
    times, chances = waiting_lead_times()
    means = np.cumsum(10_000 + 5 * (day - 1 + np.arange(121)))[times]
    sds = np.sqrt((times + 1) * (2000**2 + 1 / 12))
    found = level({}, day)
    assert is_smallest(found, lambda x: chances @ stats.norm.sf(x + 0.5, means, sds), 0.0001)


@pytest.mark.parametrize("mean", [0.2, 50, 1_000_000])
def test_a_poisson_trend(mean, no_tables):
    times, chances = waiting_lead_times()
    means = np.cumsum(mean * (1 + 0.01 * np.arange(121)))[times]
    found = level({DEMAND: {"law": "poisson", "mean": mean, "trend": mean / 100}})
    assert is_smallest(found, lambda x: chances @ stats.poisson.sf(x, means), 0.0001)


def rounded_normal(mean, sd):
    return np.diff(stats.norm.cdf(np.arange(mean + 10 * sd) + 0.5, mean, sd), prepend=0)


def lumpy(mean, ratio):
    return stats.nbinom.pmf(np.arange(60 * ratio + 9 * mean), mean / (ratio - 1), 1 / ratio)


LAWS = {
    "small": ({"law": "normal", "mean": 8, "sd": 3}, lambda mean: rounded_normal(mean, 3)),
    "cut": ({"law": "normal", "mean": 50, "sd": 60}, lambda mean: rounded_normal(mean, 60)),
    "wide": ({"law": "normal", "mean": 900, "sd": 600}, lambda mean: rounded_normal(mean, 600)),
    "lumpy": ({"law": "negative-binomial", "mean": 1, "sd": 5}, lambda mean: lumpy(mean, 25)),
    "constant": ({"law": "constant", "value": 7}, lambda mean: np.arange(mean + 1) == mean),
}


def window_law(name):
    """13 or 19 days, of which every third is closed, with a trend of 1."""
    law, pmf_of = LAWS[name]
    total, mixed = np.ones(1), np.zeros(200_000)
    for day in range(19):
        if day % 3 != 2:
            total = signal.convolve(total, pmf_of(law.get("mean", 7) + day) * 1.0)
        mixed[: len(total)] += {12: 0.7, 18: 0.3}.get(day, 0) * total
    return RARELY | {DEMAND: law | {"trend": 1, "season": [1, 1, 0]}}, mixed


@pytest.mark.parametrize("name", LAWS)
def test_any_law_with_a_trend_and_closed_days(name, no_tables):
    settings, pmf = window_law(name)
    assert is_smallest(level(settings), lambda x: pmf[x + 1 :].sum(), 0.01)


@pytest.mark.parametrize("name", LAWS)
def test_the_same_with_defects(name, no_tables):
    settings, pmf = window_law(name)
    good = np.flatnonzero(pmf > 1e-14)
    found = level(settings | {f"{LINK}.defects": 0.1})
    assert is_smallest(found, lambda x: pmf[good] @ stats.binom.cdf(good - 1, x, 0.9), 0.01)


RAMP = {
    "markets": {},
    "plants": {},
    "lines.shop": {"volume": 300, "stations": {"s": {"x": 0.3, "y": 0.7}}, "firm_horizon": 5},
    "changes": [{"line": "shop", "day": 2, "over": 30, "volume": 400, "announced": 1}],
    f"{LINK}.items": ["x", "y"],
    f"{LINK}.lead_time": TIMES,
}
SMALL = RARELY | {DEMAND: {"law": "poisson", "mean": 40, "trend": 1}}


def part(quantity):
    made = {"makes": {"x": {"time": 1, "uses": {"p": quantity}}}, "risk": 0.01}
    return SMALL | {"run.periods": 5, "plants.shop": made, f"{LINK}.items": ["p"]}


@pytest.mark.parametrize(
    "settings",
    [
        RAMP,
        RAMP | {f"{LINK}.defects": 0.05},
        RAMP | {f"{LINK}.overtaking": True},
        RAMP | {"lines.shop.forecast_horizon": 6, "defaults.margin": {"volume": 0.1}},
        SMALL | {f"{LINK}.capacity": 620},
        SMALL
        | {f"{LINK}.defects": 0.1, "plants.shop.policy": {"rule": "cover", "rejects": "under-way"}},
        part(0.25),
        part(7),
    ],
)
def test_the_levels_are_those_of_the_tables(settings, monkeypatch):
    found = plan(TREND, set=settings)["level"]
    monkeypatch.setattr(levels, "inverted", lambda *_: None)
    assert found.to_dict() == plan(TREND, set=settings)["level"].to_dict()


@pytest.mark.parametrize(("share", "dispersion"), [(0.54, 40), (1e-6, 40), (0.001, 5000)])
def test_a_dispersed_mix_at_a_large_volume(share, dispersion):
    volume = 10**8
    concentration = (volume - dispersion) / (dispersion - 1)
    law = stats.betabinom(volume, concentration * share, concentration * (1 - share))
    sd = law.std()
    values = np.arange(max(int(law.mean() - 9 * sd), 0), law.mean() + 12 * sd + 50 * dispersion)
    exact = values[np.argmax(np.cumsum(law.pmf(values)[::-1])[::-1] <= 0.0001)] - 1
    demand = StationDemand(volume, share, dispersion=dispersion)
    found = size_stock(demand, lead_time=0, risk=0.0001).level
    assert found == pytest.approx(exact, abs=sd / 1000)


def test_a_part_common_to_a_dispersed_mix_at_a_large_volume():
    shares, weights = np.array([0.54, 0.33, 0.13]), np.array([4, 6, 1])
    mean = shares @ weights
    sd = np.sqrt(10**8 * 40 * shares @ (weights - mean) ** 2)
    demand = StationDemand(10**8, list(shares), list(weights), dispersion=40)
    found = size_stock(demand, lead_time=0, risk=0.01).level
    assert found == pytest.approx(stats.norm.isf(0.01, 10**8 * mean, sd), abs=sd / 500)
