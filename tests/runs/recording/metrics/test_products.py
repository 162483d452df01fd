import numpy as np
import pytest
from shops import base_stock, mean, network

import tierflow

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")


def line(demand, levels, **keys):
    """Each day has this demand for each part, and begins with these stocks."""
    stocks = {item: base_stock(level, initial=level) for item, level in levels.items()}
    history = {"values": {item: [quantity] * 3 for item, quantity in demand.items()}}
    settings = {"volume": 100, "history": history, "stocks": stocks, "lost_sales": True}
    links = {"supply": {"to": "line", "items": list(demand), "lead_time": 0}}
    return tierflow.run(network(3, lines={"line": settings | keys}, links=links))


def test_a_product_is_late_if_any_of_its_parts_is():
    parts = {"frame": 100, "hinge": 100, "door": 100}
    results = line(parts, parts | {"hinge": 70, "door": 90}, options=dict.fromkeys(parts, 1))
    assert mean(results, "customer_fill_rate", "*", "*") == pytest.approx(260 / 300)
    assert mean(results, "product_fill_rate", "*", "*") == pytest.approx(0.7)
    assert "Products completed on time" in results._repr_html_()


STATIONS = {"top": {"oak": 0.4, "white": 0.6}, "legs": {"steel": 0.3, "wood": 0.7}}
DEMAND = {"oak": 40, "white": 60, "steel": 30, "wood": 70}


def test_variants_that_are_out_all_day_meet_independently():
    results = line(DEMAND, DEMAND | {"oak": 0, "steel": 0}, stations=STATIONS)
    assert mean(results, "product_fill_rate", "line", "*") == pytest.approx(0.6 * 0.7)


def test_it_is_near_the_count_of_whole_products_in_shuffled_sequences():
    levels = {"oak": 30, "white": 20, "steel": 15, "wood": 63}
    generator, is_whole = np.random.default_rng(0), np.ones((500, 100), dtype=bool)
    for variants in STATIONS.values():
        day = np.repeat(list(variants), [DEMAND[item] for item in variants])
        sequences = generator.permuted(np.tile(day, (500, 1)), axis=1)
        for item in variants:
            is_whole &= (sequences != item) | ((sequences == item).cumsum(axis=1) <= levels[item])
    found = mean(line(DEMAND, levels, stations=STATIONS), "product_fill_rate", "line", "*")
    assert found == pytest.approx(is_whole.mean(), abs=0.003)
