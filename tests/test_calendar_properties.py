"""With constant demand, what is known ahead causes no shortage, and no more stock than it must."""

import numpy as np
from factories import PERIODS, chains, least_stocks
from hypothesis import given, settings
from hypothesis import strategies as st

from tierflow import Model


def course(scenario, sharing="planning-bom"):
    """Each stock's units on hand by day, once it is seen that none is ever short."""
    model, stocks = Model(scenario, sharing=sharing, trace=0), []
    for _ in range(PERIODS):
        model.step()
        assert not model.books.backlog().any(), f"short on day {model.day}"
        stocks.append(model.books.on_hand[:, 0].copy())
    return dict(
        zip((each.key for each in model.recorder.stocks), np.array(stocks).T.tolist(), strict=True)
    )


@settings(max_examples=25)
@given(chains(), st.sampled_from(["planning-bom", "orders", "demand", "leader", "central", "vmi"]))
def test_every_unit_is_ordered_at_the_last_review_that_is_in_time(scenario, sharing):
    assert course(scenario, sharing) == least_stocks(scenario)


@settings(max_examples=20)
@given(chains(capacities=True))
def test_a_capacity_moves_just_so_much_to_earlier_days(scenario):
    assert course(scenario) == least_stocks(scenario)


@settings(max_examples=20)
@given(st.booleans().flatmap(lambda limited: chains(capacities=limited, minimums=True)))
def test_minimums_add_no_more_than_their_own_size_and_that_of_the_lots_downstream(scenario):
    found, downstream = course(scenario), 0
    for (site, item), least in least_stocks(scenario).items():
        recipe = scenario["plants"][site].get("makes", {}).get(item)
        terms = recipe or scenario["links"][site.replace("site", "to")]
        lot = terms.get("min_batch", terms.get("min_order", 0))
        lot += terms.get("batch", terms.get("container", 0))
        assert np.mean(found[site, item]) <= np.mean(least) + lot + 2 * downstream
        downstream = (downstream + lot) * (2 if recipe else 1)
