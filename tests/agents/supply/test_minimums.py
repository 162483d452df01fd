"""Orders and launches that are nothing, or at least so much."""

import pytest
from shops import constant, days, link, market, network, shop

import tierflow


@pytest.mark.parametrize(("container", "size"), [(1, 25), (10, 30)])
@pytest.mark.parametrize("sharing", ["planning-bom", "vmi", "central"])
def test_an_order_is_nothing_or_the_minimum_in_whole_containers(container, size, sharing):
    scenario = shop(constant(10), 30)
    scenario["plants"]["depot"] = {"makes": {"A": {"time": 0}}}
    scenario["links"]["supply"] |= {"from": "depot", "min_order": 25, "container": container}
    results = tierflow.run(scenario, sharing)
    assert set(days(results, "ordered")) == {0, size}
    assert sum(days(results, "ordered")) == 300
    assert not any(days(results, "backlog"))


def test_a_need_above_the_minimum_is_not_rounded_to_it():
    scenario = shop(constant(40), 5)
    scenario["links"]["supply"]["min_order"] = 25
    assert days(tierflow.run(scenario), "ordered") == [40] * 5


def test_a_minimum_batch_is_planned_for_its_inputs_which_then_hold_nothing():
    recipe = {"time": 1, "uses": {"X": 2}, "min_batch": 25, "batch": 4}
    scenario = network(
        30,
        markets={"town": market("works", constant(10), firm_horizon=10)},
        plants={"works": {"makes": {"A": recipe}}},
        links={"supply": link("works", 3, item="X")},
    )
    results = tierflow.run(scenario)
    assert set(days(results, "ordered", "works")) == {0, 28}
    assert not any(days(results, "net", "works", "X"))


def test_items_take_turns_where_not_all_their_minimums_fit_a_delivery():
    scenario = network(
        60,
        markets={item: market("shop", constant(5), item) for item in "ABC"},
        plants={"shop": {}},
        links={"van": link("shop", 1, min_order=30, capacity=70) | {"items": list("ABC")}},
    )
    trace = tierflow.run(scenario).trace
    assert set(trace["ordered"]) == {0, 30}
    assert trace.groupby("period")["ordered"].sum().max() == 60
    assert trace.groupby("item", observed=True)["ordered"].sum().tolist() == [300] * 3
