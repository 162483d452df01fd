"""A recipe's `notice` does to its inputs what a link's `due` does to its supplier."""

import numpy as np
import pytest
from shops import days, link, market, network

import tierflow

DEMAND = {"law": "poisson", "mean": 20}


def one_plant(firm_horizon=0, **settings):
    recipe = {"time": 2, "notice": 3, "uses": {"A": 1}}
    return network(
        60,
        defaults={"risk": 0.1},
        markets={"town": market("works", DEMAND, "B", firm_horizon=firm_horizon)},
        plants={"works": {"makes": {"B": recipe}, "stocks": {"B": settings}}},
        links={"in": link("works", 5)},
    )


def two_plants(firm_horizon=0, **settings):
    return network(
        60,
        defaults={"risk": 0.1},
        markets={"town": market("shop", DEMAND, firm_horizon=firm_horizon)},
        plants={"works": {}, "shop": settings},
        links={"in": link("works", 5), "out": link("shop", 2, "works", due=5)},
    )


@pytest.mark.parametrize("sharing", ["planning-bom", "leader", "central"])
@pytest.mark.parametrize("settings", [{}, {"review": 3}, {"firm_horizon": 7}])
def test_a_notice_acts_as_a_due_date(sharing, settings):
    made, bought = (tierflow.run(each(**settings), sharing) for each in (one_plant, two_plants))
    for column in "ordered", "stock", "backlog":
        assert np.array_equal(days(made, column, "works", "B"), days(bought, column, "shop"))
        assert np.array_equal(days(made, column, "works"), days(bought, column, "works"))


def test_an_input_that_comes_within_the_notice_is_never_held_or_short():
    results = tierflow.run(one_plant(), "planning-bom", set={"links.in.lead_time": 3})
    assert not any(days(results, "stock", "works")) and not any(days(results, "backlog", "works"))
    assert list(days(results, "ordered", "works")) == list(days(results, "ordered", "works", "B"))


def test_the_plan_and_its_reasons_count_a_notice_as_they_do_a_due_date():
    columns, short = ["min_lag", "max_lag", "opp_class", "local_class"], {"links.in.lead_time": 3}
    made, bought = (
        tierflow.plan(each(), "planning-bom", set=short).loc[("works", "A"), columns].tolist()
        for each in (one_plant, two_plants)
    )
    assert made == bought
    reasons = tierflow.explain(one_plant(), "works/A", "planning-bom")
    assert reasons.paths["min_lag"].tolist() == [5 + 2]


def test_a_cycle_keeps_its_launch_day():
    cycle = {"plants.works.cycle": {"length": 5}, "plants.works.makes.B.launch_day": 2}
    cycle["plants.works.stocks.A"] = {"policy": {"rule": "base-stock", "level": 1000}}
    received = days(tierflow.run(one_plant(), set=cycle), "received", "works", "B")
    assert {day % 5 for day, units in enumerate(received, 1) if units} == {2 + 2}


def test_lead_time_risk_fixes_the_planned_days_whatever_the_risk():
    """Reviews are far apart, so no shipment waits for another: the days are uniform on 1 to 10."""
    lead_time = {"law": "uniform", "low": 1, "high": 10}
    shop = network(
        60,
        markets={"town": market("shop", DEMAND)},
        plants={"shop": {"review": 20, "risk": 0.01}},
        links={"in": link("shop", lead_time)},
    )
    plans = (tierflow.plan(shop, set=s) for s in ({}, {"defaults.lead_time_risk": 0.35}))
    usual, given = (plan.loc["shop", "A"] for plan in plans)
    assert (usual["covers_through"], given["covers_through"]) == (20 + 10, 20 + 7)
    assert given["level"] == usual["level"]
