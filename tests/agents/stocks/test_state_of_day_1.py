"""A run that starts from a snapshot: backlog, open orders and work in progress."""

import pytest
from shops import constant, days, link, market, mean, network, shop

import tierflow

PLAYERS = ["retailer", "wholesaler", "distributor", "factory"]


def chain(shop_keys, works_keys, sharing="planning-bom", **road):
    return network(
        14,
        sharing=sharing,
        markets={"town": market("shop", constant(10))},
        plants={"shop": shop_keys, "works": {"makes": {"A": {"time": 2}}} | works_keys},
        links={"road": link("shop", 1, "works", **road)},
    )


def test_a_backlog_is_ordered_for_and_served_but_is_no_demand():
    results = tierflow.run(shop(constant(10), 5, lead_time=2, initial_backlog=30))
    assert days(results, "backlog") == [40, 50, 0, 0, 0]
    assert days(results, "ordered") == [60, 10, 10, 10, 10]
    assert mean(results, "demand") == 10


def test_a_supplier_is_told_of_an_opening_stock_net_of_the_backlog():
    """500 less 200 last for 30 days. The first order leaves on day 30, and is begun on day 10."""
    works = {"initial": 0, "makes": {"A": {"time": 20}}}
    results = tierflow.run(chain({"initial": 500, "initial_backlog": 200}, works))
    assert days(results, "ordered", "works") == [0] * 9 + [10] * 5


def test_a_customer_counts_on_what_its_supplier_owes_it():
    results = tierflow.run(chain({"initial": 10}, {"initial": 30, "initial_backlog": 30}))
    assert days(results, "received")[:2] == [0, 30]
    assert days(results, "ordered")[:4] == [0, 0, 0, 10]


@pytest.mark.parametrize("sharing", ["orders", "planning-bom", "leader", "vmi", "central"])
def test_an_unshipped_order_leaves_on_its_day_and_is_not_ordered_again(sharing):
    results = tierflow.run(
        chain({"initial": 60}, {"initial": 0}, sharing, unshipped={"A": {6: 50}})
    )
    assert days(results, "received")[:11] == [0] * 6 + [50] + [0] * 4
    assert not any(days(results, "backlog")[:11])


def test_work_in_progress_is_finished_on_its_day_and_has_had_its_inputs():
    recipe = {"time": 3, "uses": {"X": 1}, "in_progress": [10, 0, 40]}
    scenario = network(
        8,
        markets={"town": market("works", constant(10))},
        plants={"works": {"makes": {"A": recipe}, "stocks": {"A": {"initial": 10}}}},
        links={"supply": link("works", 0, item="X")},
    )
    results = tierflow.run(scenario)
    assert days(results, "received", "works") == [10, 0, 40, 0, 0, 0, 10, 10]
    assert days(results, "demand", "works", "X")[:4] == [0, 0, 0, 10]


def test_a_backlog_to_several_customers_has_to_be_divided():
    scenario = chain({}, {"initial_backlog": 30})
    scenario["plants"]["kiosk"], scenario["links"]["lane"] = {}, link("kiosk", 1, "works")
    with pytest.raises(tierflow.InputError, match=r"several customers.*links.road.unshipped.A"):
        tierflow.check(scenario)


def costs_on_the_board(**changed):
    results = tierflow.run("beer-game-board", set=changed)
    return [36 * mean(results, "cost", player, "case") for player in PLAYERS]


def test_the_beer_game_costs_what_it_does_on_the_board():
    assert costs_on_the_board() == pytest.approx([299, 695, 962.5, 737.5])
    best = {"rule": "anchoring", "gain": 1, "supply_line": 1, "desired": 28}
    changed = {
        "defaults.forecast.gamma": 0,
        "defaults.policy": best | {"receives_first": True},
        "plants.retailer.policy": best,
        "plants.factory.policy": best | {"receives_first": True, "desired": 20},
    }
    assert costs_on_the_board(**changed) == pytest.approx([46, 50, 54, 54])
