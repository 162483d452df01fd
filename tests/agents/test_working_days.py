"""What a calendar does to flows, forecasts, levels and metrics."""

import math

import numpy as np
import pytest
from scipy import stats
from shops import base_stock, constant, days, link, market, mean, network, replay, shop

import tierflow

WEEK = {"days": ["mon", "tue", "wed", "thu", "fri"]}
NORMAL = {"law": "normal", "mean": 100, "sd": 20}
pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")


def chain(demand, periods, lead_time=2, closed=(), firm_horizon=0, **run):
    """A shop and the works behind it, both open from Monday to Friday."""
    scenario = network(
        periods,
        **run,
        defaults={"risk": 0.05, "calendar": "week"},
        calendars={"week": WEEK, "works": WEEK | {"closed": list(closed)}},
        markets={"town": market("shop", demand, firm_horizon=firm_horizon)},
        plants={"shop": {}, "works": {"calendar": "works", "makes": {"A": {"time": 2}}}},
        links={"road": link("shop", lead_time, "works")},
    )
    return scenario | {"format": 2}


def test_production_counts_working_days_and_transport_all_days():
    scenario = chain(replay([0, 0, 7] + [0] * 20, mean=0, sd=0), 21, lead_time=4)
    scenario["plants"]["shop"] |= base_stock(7)
    scenario["plants"]["works"] |= base_stock(0)
    results = tierflow.run(scenario)
    # Sold on Wednesday, launched on Thursday, finished on Monday, and there on Friday.
    assert days(results, "received", "works").index(7) + 1 == 8
    assert days(results, "received").index(7) + 1 == 12
    later = tierflow.run(scenario, set={"links.road.lead_time": 5})
    assert days(later, "received").index(7) + 1 == 15  # it came on Saturday


def test_a_market_that_is_open_waits_for_its_closed_plant():
    scenario = shop(constant(10), 9, calendar="week") | {"calendars": {"week": WEEK, "always": {}}}
    scenario["markets"]["town"]["calendar"] = "always"
    assert days(tierflow.run(scenario), "backlog") == [0, 0, 0, 0, 0, 10, 20, 0, 0]


def test_orders_fall_on_the_named_days_and_pass_over_a_holiday():
    scenario = shop(constant(10), 21, calendar="week", review_on=["tue", "fri"])
    results = tierflow.run(scenario | {"calendars": {"week": WEEK | {"closed": [12]}}})
    ordered = {day: n for day, n in enumerate(days(results, "ordered"), 1) if n}
    assert ordered == {2: 30, 5: 20, 9: 40, 16: 30, 19: 20}


@pytest.mark.parametrize("sharing", ["orders", "demand", "schedule", "planning-bom"])
@pytest.mark.parametrize("forecast", ["smoothing", {"method": "holt", "gamma": 0.3}])
def test_days_on_which_all_are_closed_might_as_well_not_exist(sharing, forecast):
    values = np.random.default_rng(3).poisson(50, 70).tolist()
    scenario = chain(replay(values, mean=50, sd=7), 70, 0, firm_horizon=2, sharing=sharing)
    scenario["defaults"] |= {"sizing": "textbook", "forecast": forecast}
    plain = {"defaults.calendar": None, "plants.works.calendar": None, "run.periods": 50}
    dated, undated = tierflow.run(scenario), tierflow.run(scenario, set=plain)
    for site in "shop", "works":
        worked = [n for day, n in enumerate(days(dated, "ordered", site)) if day % 7 < 5]
        assert worked == days(undated, "ordered", site)
        assert mean(dated, "bullwhip", site) == pytest.approx(
            mean(undated, "bullwhip", site), rel=0.01
        )


def test_a_holiday_does_not_shift_a_weekly_pattern():
    sold = [n for day, n in enumerate([10, 20, 30, 40, 90] * 32) if day != 121]
    scenario = shop(replay(sold, mean=38, sd=1), 200, lead_time=0, calendar="week", risk=0.5)
    scenario["plants"]["shop"]["forecast"] = {
        "method": "holt-winters",
        "period": 5,
        "season_gamma": 0.6,
    }
    results = tierflow.run(scenario | {"calendars": {"week": WEEK | {"closed": [170]}}})
    assert days(results, "demand")[168:173] == [10, 0, 30, 40, 90]
    assert np.abs(days(results, "net")[150:]).max() <= 1


def test_the_order_before_a_closure_covers_the_working_days_until_the_next_delivery():
    scenario = chain({"law": "poisson", "mean": 8}, 60, 1, closed=[{"from": 22, "to": 33}])
    plan = tierflow.plan(scenario, "planning-bom", day=19).loc["shop", "A"]
    assert plan["covers_through"] == 36  # the Monday on which the works opens again
    assert plan["level"] == stats.poisson(8 * 12).ppf(0.95)


@pytest.mark.parametrize("sharing", ["planning-bom", "orders", "demand"])
def test_each_stock_keeps_its_promise(sharing):
    closed = [{"from": 232, "to": 250}, 300]
    scenario = chain(NORMAL, 400, 3, closed, replications=500, warmup=150, sharing=sharing)
    assert 0.025 < mean(tierflow.run(scenario), "cycle_risk", "works") < 0.06
    never_short = tierflow.run(scenario, set={"plants.works.initial": 10**7})
    assert mean(never_short, "cycle_risk") == pytest.approx(0.05, abs=0.007)


@pytest.mark.parametrize("lead_time", [1, 3, {"law": "uniform", "low": 2, "high": 9}])
def test_closed_days_are_no_bullwhip(lead_time):
    """A stock that knows its law passes demand on one for one."""
    scenario = chain(NORMAL, 250, lead_time, [{"from": 120, "to": 138}], replications=40, warmup=20)
    assert mean(tierflow.run(scenario), "bullwhip") == pytest.approx(1, abs=0.1)
    steady = tierflow.run(scenario, set={"markets.town.demand": constant(100)})
    assert math.isnan(mean(steady, "bullwhip"))


def test_periodic_orders_still_are():
    """One order of five days' demand in five: (5 sd² + 25 mean²) / 5 - mean², over sd²."""
    scenario = chain(NORMAL, 350, 0, replications=20)
    results = tierflow.run(scenario, set={"plants.shop.review_on": ["mon"]})
    assert mean(results, "bullwhip") == pytest.approx(1 + 4 * 100**2 / 20**2, rel=0.05)


def test_the_risk_is_a_share_of_working_days():
    scenario = shop(
        replay([9, 9, 9, 9, 30] * 4), 28, lead_time=0, calendar="week", **base_stock(10)
    )
    results = tierflow.run(scenario | {"calendars": {"week": WEEK}})
    assert mean(results, "stockout_risk") == mean(results, "cycle_risk") == pytest.approx(1 / 5)
    assert mean(results, "backlog") == pytest.approx(20 * 3 / 7)


def test_announcing_the_furniture_makers_closure_removes_nearly_all_stoppage():
    def stoppage(**changed):
        results = tierflow.run("furniture", set=changed, replications=10)
        return mean(results, "stoppage_days", "*", "*")

    stop = {"plant": "panel-works", "day": "2026-08-03", "days": 19}
    by_surprise = {"calendars.august.closed": [], "disruptions": [stop]}
    assert stoppage(**by_surprise) >= 2 * 14  # both lines, from the second of its 15 working days
    assert stoppage(**by_surprise | {"disruptions": [stop | {"announced": "2026-06-01"}]}) < 1
    assert stoppage() < 1


@pytest.mark.parametrize("target", [{"plant": "works"}, {"link": "road"}])
def test_a_disruption_can_hit_one_item(target):
    scenario = network(
        20,
        sharing="planning-bom",
        markets={item: market("shop", constant(5), item) for item in "AB"},
        plants={"shop": {}, "works": {"makes": {item: {"time": 1} for item in "AB"}}},
        links={"road": link("shop", 1, "works") | {"items": ["A", "B"]}},
        disruptions=[target | {"item": "B", "day": 10, "days": 3}],
    )
    results = tierflow.run(scenario)
    assert not any(days(results, "backlog"))
    assert days(results, "backlog", item="B")[9:13] == [0, 5, 10, 15]
    told = tierflow.run(scenario, set={"disruptions.1.announced": 2})
    assert not told.trace["backlog"].any()
    assert not any(days(told, "stock"))
    assert days(told, "stock", item="B")[8:14] == [0, 15, 10, 5, 0, 0]
