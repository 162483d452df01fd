import numpy as np
import pytest
from scenario_files import CASES
from scipy import stats

from tierflow import Distribution, StationDemand, TierflowWarning, explain, plan, run, size_stock
from tierflow.agents.rules.levels.overtaking import effective_lead_time

CROSSING = CASES / "crossing.toml"
TIMES = {2: 0.6, 3: 0.3, 8: 0.1}
TABLE = {"law": "table", "values": list(TIMES), "probabilities": list(TIMES.values())}
WIDE = {"links.l.lead_time": {"law": "uniform", "low": 20, "high": 60}, "run.warmup": 100}
SALES = Distribution.from_scipy(stats.poisson(10))
SLOW = {"plants.s.forecast": {"method": "smoothing", "gamma": 0.002}}
BEHIND_A_SHOP = SLOW | {
    "markets.m.at": "shop",
    "plants.shop": {},
    "links.sale": {"from": "s", "to": "shop", "items": ["x"], "lead_time": 1},
    "run.sharing": "orders",
}


def achieved(settings):
    summary = run(CROSSING, set=settings, workers=1).summary.set_index(["site", "item", "metric"])
    return summary.loc[("s", "x", "cycle_risk"), "mean"]


def risks_by_level(delay=0):
    """Today's demand is lacking, and that of each order outstanding."""
    outstanding = [1.0]
    for late in [1] * (2 + delay) + [0.4] + [0.1] * 5:
        outstanding = np.convolve(outstanding, [1 - late, late])
    days = 1 + np.arange(len(outstanding))
    return stats.poisson.sf(np.arange(200)[:, None], 10 * days) @ outstanding


def test_the_level_covers_the_orders_outstanding():
    risk = risks_by_level()[58]
    assert risk == pytest.approx(0.0444, abs=0.0001)
    assert plan(CROSSING)["level"].item() == 58
    alone = size_stock(SALES, lead_time=TIMES, risk=0.05, overtaking="outstanding")
    assert (alone.level, alone.cycle_risk) == (58, pytest.approx(risk))
    assert achieved({}) == pytest.approx(risk, rel=0.1)


def test_an_order_delay_adds_orders_that_are_surely_outstanding():
    level = plan(CROSSING, set={"links.l.order_delay": 3})["level"].item()
    assert level == np.argmax(risks_by_level(delay=3) <= 0.05)


def test_lots_in_production_overtake_as_shipments_do():
    made = {"links": {}, "plants.s.makes.x": {"time": TABLE, "overtaking": True}}
    assert plan(CROSSING, set=made)["level"].item() == 58


@pytest.mark.parametrize("review", [1, 2, 3, 5, 7])
def test_the_effective_lead_time_runs_from_the_kth_order_to_the_kth_arrival(review):
    orders = review * np.arange(200_000)
    drawn = np.random.default_rng(1).choice(list(TIMES), len(orders), p=list(TIMES.values()))
    sampled = np.bincount(np.sort(orders + drawn) - orders, minlength=9) / len(orders)
    law = effective_lead_time(Distribution.from_table(list(TIMES), list(TIMES.values())), review)
    assert np.bincount(law.values, law.pmf, 9) == pytest.approx(sampled, abs=0.005)
    risks = stats.poisson.sf(np.arange(200)[:, None], 10 * (np.arange(9) + review)) @ sampled
    level = plan(CROSSING, set={"plants.s.review": review})["level"].item()
    assert risks[level] < 0.051
    assert risks[level - 1] > 0.049


@pytest.mark.parametrize(
    "settings",
    [
        {"markets.m.firm_horizon": 4},
        {"markets.m.firm_horizon": 12},
        {"markets.m.firm_horizon": 7, "links.l.order_delay": 2},
        WIDE,
        WIDE | {"markets.m.firm_horizon": 40},
        SLOW,
        SLOW | {"markets.m.firm_horizon": 12},
        BEHIND_A_SHOP,
        BEHIND_A_SHOP | {"links.sale.due": 6},
    ],
)
def test_the_promised_risk_is_achieved_with_firm_days_and_forecasts(settings):
    assert achieved(settings) == pytest.approx(0.05, rel=0.2)


def test_few_large_orders_are_not_taken_to_cover_for_each_other_as_daily_ones_do():
    assert achieved(WIDE | {"links.l.container": 200, "run.replications": 100}) < 0.05


@pytest.mark.parametrize(
    ("firm", "review", "container"), [(5, 1, 1), (12, 1, 1), (6, 3, 1), (0, 1, 30)]
)
def test_a_stock_alone_is_sized_as_in_a_network(firm, review, container):
    line = {"volume": 100, "options": {"x": 0.1}, "risk": 0.05, "review": review}
    link = {"to": "s", "items": ["x"], "lead_time": TABLE, "overtaking": True}
    scenario = {
        "format": 1,
        "lines": {"s": line | {"firm_horizon": firm}},
        "links": {"l": link | {"container": container}},
    }
    alone = size_stock(
        StationDemand(100, 0.1, firm_days=firm),
        lead_time=TIMES,
        review=review,
        risk=0.05,
        container=container,
        overtaking="outstanding",
    )
    found = explain(scenario, "s/x")
    assert found.plan.level == alone.level > 0
    assert found.causes.sum() == pytest.approx(found.plan.safety_stock)


def test_true_sizes_as_drawn_and_warns_that_this_overstates_the_level():
    with pytest.warns(TierflowWarning, match="outstanding"):
        assert size_stock(SALES, lead_time=TIMES, risk=0.05, overtaking=True).level == 90
