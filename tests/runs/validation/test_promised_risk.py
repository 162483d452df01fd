import numpy as np
import pytest
from scipy import stats

from tierflow import StationDemand, plan, size_stock
from tierflow.runs.validation.networks import bought, made, measured
from tierflow.runs.validation.risk import CASES, achieved

TRUE_LAW = {"policy": {"rule": "cover", "rejects": "under-way"}}


def interval(risk):
    """At 99.9%, since there are many cases: 3.3 standard errors, where 95% is 1.96."""
    reach = 3.3 / 1.96
    return tuple(risk["mean"] + reach * (end - risk["mean"]) for end in (risk.ci_low, risk.ci_high))


def rounded_up(days, container):
    """The position after an order is spread evenly over one container above the level."""
    demand = stats.binom(days * 20_000, 0.54)
    return demand.sf(demand.isf(0.01) + np.arange(container)).mean()


def by_the_papers_law(defects, window, under_way):
    """The level counts the rejects of the window's demand, and a run those of the orders."""
    mean, variance, extra = 20_000 * 0.54, 20_000 * 0.54 * 0.46, defects / (1 - defects)
    spread = window * (variance * (1 + extra) ** 2 + mean * extra * (1 + extra))
    level = stats.norm.isf(0.01, window * mean * (1 + extra), spread**0.5)
    spread = window * variance + under_way * mean * defects
    return stats.norm.sf(level, mean * (window + under_way * extra), spread**0.5)


# The least and the most that the risk should be, for each case that has a reason for less.
LESS = {
    "Containers of 100": [rounded_up(5, 100)],
    "1% defects": [by_the_papers_law(0.01, 5, 5)],
    "5% defects": [by_the_papers_law(0.05, 5, 5)],
    "5% defects, review 3": [by_the_papers_law(0.05, 7, 6)],
    "Production in batches of 100": [rounded_up(4, 100)],
    CASES[-1].name: [rounded_up(5, 20), 0.01],  # whose window is longer than 5 days
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_run_sized_for_one_percent_achieves_it_or_what_its_reason_for_less_gives(case):
    low, high = interval(achieved(case))
    right = LESS[case.name] if case.why_less else [0.01]
    assert low <= max(right)
    assert high >= min(right)


def level_and_interval(scenario):
    risk = measured(scenario).loc["line", "M1", "cycle_risk"]
    return plan(scenario)["level"].iloc[0], *interval(risk)


def test_rounding_explains_the_risk_with_containers():
    level, low, high = level_and_interval(bought({"container": 18}))
    positions = level + np.arange(18)
    assert low < stats.binom.sf(positions, 5 * 962, 0.54).mean() < high


def test_a_tolerated_risk_rounds_some_orders_down():
    level, low, high = level_and_interval(bought({"container": 18, "tolerated_risk": 0.02}))
    tolerated = stats.binom.isf(0.02, 5 * 962, 0.54)
    assert tolerated < level
    assert low < stats.binom.sf(tolerated + np.arange(18), 5 * 962, 0.54).mean() < high


def test_overtaking_explains_the_risk_with_it():
    lead_time = {"law": "uniform", "low": 2, "high": 6}
    level, low, high = level_and_interval(bought({"lead_time": lead_time, "overtaking": True}))
    missing = [1.0]  # the law of the number of orders still under way, each late on its own
    for late in 1, 1, 0.8, 0.6, 0.4, 0.2:
        missing = np.convolve(missing, [1 - late, late])
    assert low < missing @ stats.binom.sf(level, 962 * np.arange(1, 8), 0.54) < high


def test_rejects_under_way_are_those_of_the_orders_not_yet_inspected():
    # With a lead time of 4 and a review of 3, two orders are: 6 days' demand, for a window of 7.
    scenario = bought({"defects": 0.05}, {"review": 3, **TRUE_LAW})
    planned = plan(scenario).iloc[0]
    assert planned["mean"] == pytest.approx(962 * 0.54 * (7 + 6 * 0.05 / 0.95))
    alone = size_stock(
        StationDemand(962, 0.54),
        lead_time=4,
        review=3,
        risk=0.01,
        defects=0.05,
        rejects="under-way",
    )
    assert (alone.level, alone.mean) == (planned.level, pytest.approx(planned["mean"]))


@pytest.mark.parametrize("sharing", ["orders", "demand", "schedule"])
def test_rejects_under_way_keep_the_risk_of_a_stock_that_forecasts(sharing):
    slow = {"method": "smoothing", "gamma": 0.002}
    plant = {"review": 3, "forecast": slow, **TRUE_LAW}
    scenario = made({"defects": 0.1}, plant, line={"firm_horizon": 3})
    settings = {"run.sharing": sharing, "run.replications": 200}
    low, high = interval(measured(scenario, settings).loc["plant", "M1", "cycle_risk"])
    assert low < 0.01 < high


def test_a_supplier_allows_for_the_echo_of_its_customers_rejects():
    scenario = made({"time": 8}, link={"defects": 0.2})
    low, _ = interval(measured(scenario).loc["plant", "M1", "cycle_risk"])
    assert 0.002 < low < 0.01
