"""A line that stops for a missing part, by hand and against a product-by-product simulation."""

from collections import Counter, deque
from fractions import Fraction

import numpy as np
import pytest
from shops import base_stock, days, mean, network

import tierflow
from tierflow import InputError

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")


def line(stations, options, volume, levels, periods, replications=1, warmup=0, **settings):
    keys = {"volume": volume, "stations": stations, "options": options, "stops_when_short": True}
    stocks = {item: base_stock(level, initial=level) for item, level in levels.items()}
    return network(
        periods,
        replications,
        warmup,
        lines={"cars": {**keys, "stocks": stocks, **settings}},
        links={"parts": {"to": "cars", "items": list(levels), "lead_time": 1}},
    )


def doors(**settings):
    """Ten products a day, each with a frame and a door. 4 doors are there, and 16 come on day 2."""
    stations = {"body": {"frame": 1}, "side": {"door": 1}}
    scenario = line(stations, {}, 10, {"frame": 20, "door": 20}, 3, **settings)
    scenario["lines"]["cars"]["stocks"]["door"]["initial"] = 4
    return scenario


def test_the_other_parts_wait_in_stock_and_the_line_then_catches_up():
    results = tierflow.run(doors(holding_cost=1, backlog_cost=100))
    assert days(results, "stock", "cars", "frame") == [16, 0, 0]
    assert days(results, "backlog", "cars", "frame") == [0, 0, 0]
    assert days(results, "backlog", "cars", "door") == [6, 0, 0]
    assert mean(results, "cost", "cars", "*") == pytest.approx((16 + 600) / 3)
    assert mean(results, "stoppage_days", "cars", "*") == 1
    assert mean(results, "product_fill_rate", "cars", "*") == pytest.approx(24 / 30)
    assert mean(results, "customer_fill_rate", "*", "*") == pytest.approx(48 / 60)
    assert mean(results, "fill_rate", "cars", "frame") == 1
    assert mean(results, "fill_rate", "cars", "door") == pytest.approx(24 / 30)


def test_the_parts_of_a_lost_product_stay_and_are_not_ordered_again():
    results = tierflow.run(doors(lost_sales=True, lost_sale_cost=5))
    assert days(results, "stock", "cars", "frame") == [16, 6, 0]
    assert days(results, "ordered", "cars", "frame") == [0, 4, 10]
    assert mean(results, "lost_sales", "cars", "frame") == 0
    assert mean(results, "cost", "cars", "*") == pytest.approx(5 * 6 / 3)
    assert mean(results, "product_fill_rate", "cars", "*") == pytest.approx(24 / 30)


def test_a_line_that_stops_cannot_lose_some_parts_and_wait_for_others():
    with pytest.raises(InputError, match=r"stocks.door.lost_sales.*for the whole line"):
        tierflow.check(doors(), {"lines.cars.stocks.door.lost_sales": True})


def sequence(counts, volume):
    counts = [*counts.items(), (None, volume - sum(counts.values()))]
    turns = [
        (Fraction(2 * k + 1, 2 * count), place, item)
        for place, (item, count) in enumerate(counts)
        for k in range(count)
    ]
    return [item for *_, item in sorted(turns)]


def product_by_product(demand, stations, volume, levels, loses):
    """Each day's stock, late products and late parts."""
    stock, coming, queue = Counter(levels), Counter(), deque()
    for day, needs in enumerate(demand):
        waiting = Counter(item for _, parts in queue for item in parts)
        order = {i: level - stock[i] - coming[i] + waiting[i] for i, level in levels.items()}
        stock.update(coming)
        coming = Counter(order)
        variants = [sequence({item: needs[item] for item in each}, volume) for each in stations]
        queue += [(day, list(filter(None, parts))) for parts in zip(*variants, strict=True)]
        while queue and all(stock[item] for item in queue[0][1]):
            stock.subtract(queue.popleft()[1])
        late = [parts for due, parts in queue if due == day]
        yield [stock[item] for item in levels], len(late), sum(map(len, late))
        if loses:
            queue.clear()


@pytest.mark.parametrize("loses", [False, True])
def test_it_agrees_with_a_simulation_of_each_product(loses):
    stations = {"engine": {"a": 0.5, "b": 0.3, "c": 0.2}, "seat": {"d": 0.9, "e": 0.1}}
    levels = {"a": 28, "b": 17, "c": 13, "d": 46, "e": 7, "roof": 8}
    scenario = line(stations, {"roof": 0.15}, 24, levels, 60, 4, warmup=5, lost_sales=loses)
    results = tierflow.run(scenario, trace=4)
    drawn = tierflow.run(scenario, set={"lines.cars.stops_when_short": False}, trace=4).trace
    for number in range(4):
        demand, stock = (
            trace[trace["replication"] == number].pivot(index="period", columns="item", values=name)
            for trace, name in ((drawn, "demand"), (results.trace, "stock"))
        )
        needs = demand.astype(int).to_dict("records")
        found = product_by_product(needs, [*stations.values(), ["roof"]], 24, levels, loses)
        on_hand, products, parts = map(np.array, zip(*found, strict=True))
        np.testing.assert_array_equal(stock[list(levels)], on_hand)
        rows = results.replications.query("replication == @number and site == '*'").iloc[0]
        assert 5 < rows["stoppage_days"] == np.count_nonzero(products[5:])
        assert rows["product_fill_rate"] == pytest.approx(1 - products[5:].mean() / 24)
        asked = demand.to_numpy()[5:].sum()
        assert rows["customer_fill_rate"] == pytest.approx(1 - parts[5:].sum() / asked)


def test_a_closed_line_neither_catches_up_nor_counts_as_stopped():
    scenario = doors(calendar="works") | {"calendars": {"works": {"closed": [2]}}}
    scenario["calendars"]["works"]["days"] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
    results = tierflow.run(scenario, set={"run.start": "2027-01-04"})
    assert days(results, "stock", "cars", "frame")[:2] == [16, 16]
    assert mean(results, "stoppage_days", "cars", "*") == 1
    assert mean(results, "product_fill_rate", "cars", "*") == pytest.approx(14 / 20)


def test_an_opening_backlog_is_built_first():
    results = tierflow.run(doors(initial_backlog=3))
    assert days(results, "stock", "cars", "frame")[0] == 16
    assert days(results, "backlog", "cars", "door")[0] == 9
    assert mean(results, "product_fill_rate", "cars", "*") == pytest.approx(21 / 30)
