"""A link that takes only whole containers from a supplier that is short."""

import numpy as np
import pytest
from scenario_files import CASES
from shops import base_stock, days, link, market, mean, network, replay

import tierflow
from tierflow.network.apportion import in_containers

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")


class LastFirst(tierflow.Rationing):
    name = "last-first-in-units"

    def divide(self, day, new, owed, supply):
        behind = np.cumsum(owed[::-1], axis=0)[::-1] - owed
        return np.clip(supply - behind, 0, owed)


RULES = ["pro-rata", "priority", "past-sales", "uniform", LastFirst.name]


def depot(on_hand, orders, containers, arrivals=(), **settings):
    """Each shop orders a day's sales on the next morning. The depot gets only `arrivals`."""
    never = {"policy": {"rule": "s-S", "reorder_point": -999, "level": 0}}
    plants, markets = {"depot": {**never, "initial": on_hand, **settings}}, {}
    links = {"up": link("depot", 9, in_transit={"A": list(arrivals)})}
    for rank, (name, sales) in enumerate(orders.items(), 1):
        plants[name] = base_stock(99, initial=99)
        markets[f"at-{name}"] = market(name, replay([*sales, 0, 0, 0, 0][:5], mean=5))
        size = containers[name]
        links[name] = link(name, 0, "depot", container=size, priority=rank)
        links[name]["whole_containers"] = size > 1
    return network(5, markets=markets, plants=plants, links=links)


@pytest.mark.parametrize("rule", RULES)
def test_a_lone_customer_waits_until_a_container_is_full(rule):
    results = tierflow.run(depot(7, {"a": [12]}, {"a": 4}, [0, 0, 2, 0, 9], rationing=rule))
    assert days(results, "received", "a") == [0, 4, 4, 0, 4]
    assert days(results, "stock", "depot") == [7, 3, 1, 1, 6]
    assert days(results, "backlog", "depot") == [0, 8, 4, 4, 0]
    assert mean(results, "customer_fill_rate", "a") == pytest.approx(4 / 12)


@pytest.mark.parametrize("rule", RULES)
def test_what_fills_no_container_serves_another_customer(rule):
    scenario = depot(13, {"a": [20], "b": [3]}, {"a": 10, "b": 1}, rationing=rule)
    results = tierflow.run(scenario)
    assert [days(results, "received", shop)[1] for shop in "ab"] == [10, 3]


@pytest.mark.parametrize("rule", RULES)
def test_shares_that_are_all_too_small_still_fill_one_container(rule):
    scenario = depot(5, {shop: [4] for shop in "abc"}, dict.fromkeys("abc", 4), rationing=rule)
    results = tierflow.run(scenario)
    assert sorted(sum(days(results, "received", shop)) for shop in "abc") == [0, 0, 4]
    assert days(results, "stock", "depot")[-1] == 1


def test_the_oldest_order_gets_the_first_container_and_a_later_one_the_rest():
    orders = {"a": [0, 6], "b": [4], "c": [0, 0, 5]}
    results = tierflow.run(depot(0, orders, {"a": 6, "b": 4, "c": 1}, [0, 0, 0, 6, 6]))
    assert [days(results, "received", shop)[3:] for shop in "abc"] == [[0, 6], [4, 0], [2, 0]]


def test_what_the_first_priority_cannot_take_goes_to_the_second():
    orders, containers = {"a": [20], "b": [9], "c": [30]}, {"a": 10, "b": 1, "c": 1}
    results = tierflow.run(depot(17, orders, containers, rationing="priority"))
    assert [days(results, "received", shop)[1] for shop in "abc"] == [10, 7, 0]


@pytest.mark.parametrize("rule", RULES)
def test_with_lost_sales_the_unfilled_containers_are_lost_and_the_rest_stays(rule):
    results = tierflow.run(depot(7, {"a": [12]}, {"a": 4}, lost_sales=True, rationing=rule))
    assert days(results, "ordered", "a") == [0, 12, 8, 8, 8]
    assert days(results, "net", "depot") == [7, 3, 3, 3, 3]
    assert mean(results, "lost_sales", "depot") == pytest.approx(4 * 8 / 5)


def test_a_market_buys_what_is_left_in_the_evening():
    scenario = depot(7, {"a": [12]}, {"a": 4})
    scenario["markets"]["door"] = market("depot", replay([0, 2, 2, 0, 0]))
    results = tierflow.run(scenario)
    assert days(results, "received", "a") == [0, 4, 0, 0, 0]
    assert days(results, "stock", "depot") == [7, 1, 0, 0, 0]


def test_a_links_capacity_splits_no_container():
    scenario = depot(0, {"a": [8, 8]}, {"a": 4}, [0, 0, 16])
    scenario["links"]["a"]["capacity"] = 10
    assert days(tierflow.run(scenario), "received", "a") == [0, 0, 8, 8, 0]


def test_the_odd_container_goes_to_each_as_often_as_its_share_is_cut():
    shares, claims, sizes = np.array([[1.0], [3.0]]), np.full((2, 1), 8.0), np.full((2, 1), 4.0)
    served = [in_containers(shares, claims, 4, sizes, day) for day in range(1, 401)]
    np.testing.assert_allclose(np.mean(served, axis=0), shares, atol=0.03)


def test_a_warehouse_that_ships_whole_batches_costs_what_an_independent_simulation_found():
    """It gave 15.53 ± 0.06, first come first served. Split batches cost about 14.6."""
    whole = {f"links.l{n}.whole_containers": True for n in range(1, 5)}
    results = tierflow.run(CASES / "warehouse.toml", set=whole, trace=0)
    ((cost, high),) = results.summary.query("site == '*' and metric == 'cost'")[
        ["mean", "ci_high"]
    ].to_numpy()
    assert cost == pytest.approx(15.53, abs=np.hypot(0.06, high - cost))


def test_it_is_warned_of_where_there_is_no_container():
    with pytest.warns(tierflow.TierflowWarning, match="links.a.whole_containers: has no effect"):
        tierflow.check(depot(7, {"a": [1]}, {"a": 1}), {"links.a.whole_containers": True})
