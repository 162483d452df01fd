"""Goods with a due date come on that day, and leave as late as is safe."""

import numpy as np
import pytest
from daily_figures import by_day
from scenario_files import CASES
from scipy import stats
from shops import constant, days, link, market, network, orders_by_link

from tierflow import Model, plan, run


def test_a_longer_transport_within_the_due_date_changes_no_level():
    (row,) = plan(CASES / "due-change.toml", day=60).itertuples()
    assert (row.max_lag, row.level) == (10, 110)


def test_a_random_transport_within_the_due_date_is_as_a_fixed_one():
    random = by_day(CASES / "due-random.toml", replications=5)
    fixed = by_day(CASES / "due-random.toml", {"links.l.lead_time": 12}, replications=5)
    assert random.stock.equals(fixed.stock)
    # Half the cycle holds a day of demand, on top of the level for 14 days less their mean.
    expected = 962 * 0.54 / 2 + stats.binom.isf(0.0001, 14 * 962, 0.54) - 14 * 962 * 0.54
    assert random.stock.loc[21:].mean().item() == pytest.approx(expected, rel=0.03)


def works(before, after, announced, **terms):
    return network(
        60,
        markets={"town": market("shop", constant(10))},
        plants={"shop": {}, "works": {"makes": {"A": {"time": 9}}}},
        links={"supply": link("shop", before, "works", due=10, **terms)},
        changes=[{"link": "supply", "day": 30, "lead_time": after, "announced": announced}],
    )


@pytest.mark.parametrize("scheme", ["planning-bom", "leader", "vmi", "central"])
@pytest.mark.parametrize(("before", "after"), [(2, 5), (5, 2)])
@pytest.mark.parametrize("order_delay", [0, 2])
def test_the_supplier_ships_sooner_or_later_and_the_customer_sees_nothing(
    scheme, before, after, order_delay
):
    days = by_day(works(before, after, 5, order_delay=order_delay), sharing=scheme)
    assert (days.ordered["shop", "A"] == 10).all()
    assert not days.short.any(axis=None)
    assert not days.stock["shop", "A"].any()
    assert not days.stock["works", "A"].loc[45:].any()


@pytest.mark.parametrize("scheme", ["orders", "schedule", "two-level"])
def test_a_supplier_that_forecasts_knows_its_shorter_notice(scheme):
    days = by_day(works(2, 5, 5), {"run.periods": 120}, sharing=scheme)
    assert not days.short.loc[70:].any(axis=None)


def test_orders_that_could_no_longer_leave_in_time_leave_before_the_change():
    model, leaving = Model(works(2, 5, 5), trace=0), {}

    def log(day, channel, message, upstream):
        if message.kind == "firm-order":
            leaving[day] = message.due

    model.connections["supply"].channel.log = log
    model.run_model()
    assert [leaving[day] for day in range(20, 27)] == [28, 29, 29, 29, 29, 30, 31]


def test_a_change_that_is_told_late_makes_only_the_orders_already_placed_late():
    scenario = works(2, 5, 28)
    del scenario["links"]["supply"]["from"], scenario["plants"]["works"]
    short = by_day(scenario).short["shop", "A"]
    # The order of day 22 leaves on day 30, and that of day 30 is the first to be in time again.
    assert short[short > 0].index.tolist() == list(range(32, 40))
    assert np.ptp(orders_by_link(scenario)["supply"][35:]) == 0


LATE_CHANGE = [{"link": "supply", "day": 15, "lead_time": 0}]


def test_an_order_that_is_cancelled_does_not_hold_up_the_ones_before_it():
    scenario = network(
        20,
        markets={"town": market("shop", constant(10))},
        plants={"shop": {}, "depot": {"initial": 0, "lost_sales": True}},
        links={"supply": link("shop", 3, "depot", due=6), "up": link("depot", 5)},
        changes=LATE_CHANGE,
    )
    # What left before the run comes on days 1 to 3, though the empty depot then cancels.
    assert days(run(scenario), "received")[:4] == [10, 10, 10, 0]


def test_items_with_settings_of_their_own_each_get_their_opening_orders_when_due():
    scenario = network(
        20,
        markets={item: market("shop", constant(10), item) for item in "AB"},
        plants={"shop": {"stocks": {"B": {"risk": 0.2}}}},
        links={"supply": link("shop", 1, due=6) | {"items": ["A", "B"]}},
        changes=LATE_CHANGE,
    )
    assert set(run(scenario).trace.query("period < 15")["received"]) == {10}
