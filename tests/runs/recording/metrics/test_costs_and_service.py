"""Costs, stoppages and the amplification of net stock, against figures worked by hand."""

import numpy as np
import pytest
from shops import base_stock, constant, link, mean, network, replay, shop

import tierflow

# It orders 6, 7, 6 and 7 on days 2, 4, 5 and 7, and ends the days with NET.
MIN_MAX = {"policy": {"rule": "s-S", "reorder_point": 4, "level": 10}, "initial": 7}
DEMAND = [3, 5, 2, 6, 0, 7, 4, 1]
NET = [4, -1, 3, -3, 4, 3, -1, 5]


@pytest.mark.parametrize(
    ("cost", "bought", "made"),
    [
        ("holding_cost", 19, 19),
        ("backlog_cost", 5, 5),
        ("order_cost", 4, 0),
        ("setup_cost", 0, 4),
        ("transit_cost", 26, 26),
    ],
)
@pytest.mark.filterwarnings("ignore:.*is never charged")
def test_each_cost_is_charged_on_its_own_quantity(cost, bought, made):
    scenario = shop(replay(DEMAND), **MIN_MAX, **{cost: 2})
    assert mean(tierflow.run(scenario), "cost") == 2 * bought / 8
    scenario["links"], scenario["plants"]["shop"]["makes"] = {}, {"A": {"time": 1}}
    assert mean(tierflow.run(scenario), "cost", "*", "*") == 2 * made / 8


def test_costs_leave_out_the_warm_up():
    scenario = shop(replay(DEMAND), warmup=4, **MIN_MAX, order_cost=100, transit_cost=1)
    assert mean(tierflow.run(scenario), "cost") == (200 + 6 + 7) / 4


def test_goods_in_transit_obey_littles_law_and_an_order_on_its_way_is_no_goods():
    scenario = shop(constant(10), 320, 100, 20, transit_cost=1)
    lead_time = {"law": "uniform", "low": 1, "high": 5}
    scenario["links"]["supply"] = link("shop", lead_time, overtaking=True, order_delay=2)
    assert mean(tierflow.run(scenario), "cost") == pytest.approx(10 * 3, rel=0.01)


def test_the_amplification_of_net_stock_counts_a_backlog_as_negative_stock():
    results = tierflow.run(shop(replay(DEMAND), **MIN_MAX))
    assert mean(results, "stock_amplification") == pytest.approx(np.var(NET) / np.var(DEMAND))


@pytest.mark.parametrize(
    ("lost_sales", "warmup", "stopped"), [(False, 0, 4), (False, 2, 3), (True, 0, 2)]
)
def test_a_line_is_stopped_on_the_days_that_it_lacks_any_part(lost_sales, warmup, stopped):
    """A falls short on days 2 and 5, and B on day 5. Their backlogs last into days 3 and 6."""
    history = {"A": [2, 7, 0, 4, 3, 0, 1], "B": [1, 1, 1, 0, 9, 0, 1]}
    line = {"volume": 4, "stations": {"main": {"A": 0.5, "B": 0.5}}, "history": {"values": history}}
    scenario = network(
        7,
        warmup=warmup,
        lines={"line": line | base_stock(6, initial=6, lost_sales=lost_sales)},
        links={"supply": link("line", 1) | {"items": ["A", "B"]}},
    )
    results = tierflow.run(scenario)
    assert mean(results, "stoppage_days", "line", "*") == stopped
    assert mean(results, "stoppage_days", "*", "*") == stopped
