"""The start of a run neither favours a scheme nor hides a need."""

import pytest
from daily_figures import by_day
from scenario_files import CASES
from shops import base_stock, constant, link, market, network, replay

import tierflow

SCHEMES = ["orders", "demand", "schedule", "planning-bom", "two-level", "leader"]


def cost(scenario, **options):
    return by_day(scenario, **options).total("cost").mean()


@pytest.mark.parametrize("case", ["fixed-rules", "warehouse"])
def test_fixed_rules_cost_the_same_under_every_scheme(case):
    short = {"run.periods": 130, "run.replications": 5}
    assert len({cost(CASES / f"{case}.toml", settings=short, sharing=s) for s in SCHEMES}) == 1


def test_a_depot_that_deals_in_lots_starts_with_whole_ones():
    # With part of a lot left over for good, it would cost 3.75.
    assert cost(CASES / "fixed-rules.toml") == pytest.approx(3.91, abs=0.02)


def test_a_users_rule_that_ignores_the_outlook_starts_alike_under_every_scheme():
    class Pallets(tierflow.Policy):
        name = "pallets-up-to-nine"

        def target(self, stock):
            return 9

        def order(self, stock):
            return (stock.position < 5) * 4.0

    short = {"run.periods": 130, "run.replications": 5, "plants.depot.policy": Pallets()}
    assert len({cost(CASES / "fixed-rules.toml", settings=short, sharing=s) for s in SCHEMES}) == 1


def test_a_vendor_knows_the_orders_from_before_the_run():
    assert not by_day(CASES / "vmi-start.toml", sharing="vmi").short.any(axis=None)


def test_a_change_that_nobody_knows_of_does_not_make_a_supplier_seem_in_time():
    with_it = by_day(CASES / "future-lead-time.toml")
    without = by_day(CASES / "future-lead-time.toml", {"changes": []})
    assert with_it.stock.loc[:99].equals(without.stock.loc[:99])
    assert with_it.total("cost").mean() == pytest.approx(16.1, abs=0.05)


@pytest.mark.parametrize("scheme", ["planning-bom", "central"])
@pytest.mark.parametrize("settings", [{}, base_stock(20)], ids=["cover", "base-stock"])
def test_an_open_order_covers_no_day_before_it_comes(scheme, settings):
    days = by_day(
        CASES / "far-order.toml", {"plants.shop": {"initial": 4, **settings}}, sharing=scheme
    )
    # Days 5 and 6 are all that is lacking before the 50 come on day 7.
    assert days.ordered["shop", "x"].tolist() == [0, 5, 5, 0, 0, 0, 0, 0]
    assert not days.short.any(axis=None)


@pytest.mark.parametrize("scheme", ["schedule", "planning-bom", "leader", "vmi"])
@pytest.mark.parametrize("demand", [constant(5), replay([5] * 60)], ids=["constant", "history"])
def test_an_open_order_late_in_a_cycle_leaves_nobody_short(scheme, demand):
    supply = link("shop", 1, "works", in_transit={"A": [0] * 12 + [80]})
    scenario = network(
        30,
        markets={"town": market("shop", demand, firm_horizon=25)},
        plants={"shop": {"initial": 40, "review": 7}, "works": {"makes": {"A": {"time": 2}}}},
        links={"supply": supply},
    )
    days = by_day(scenario, sharing=scheme)
    # Day 8 orders for days 9 to 12, and the open order then lasts through day 28.
    assert days.ordered["shop", "A"].loc[[1, 8, 15, 22]].tolist() == [0, 20, 0, 5]
    assert not days.short.any(axis=None)


def test_a_fixed_rule_weighs_an_open_order_alike_under_every_scheme():
    # The open order comes inside the depot's window, where only some schemes tell it the demand.
    scenario = network(
        20,
        markets={"town": market("shop", replay([5, 5, 5, 40, 0, 30] * 6), firm_horizon=12)},
        plants={"shop": base_stock(30), "depot": base_stock(60) | {"review": 5}},
        links={
            "down": link("shop", 1, "depot"),
            "up": link("depot", 1, in_transit={"A": [0] * 3 + [50]}),
        },
    )
    orders = [by_day(scenario, sharing=scheme).ordered["depot", "A"] for scheme in SCHEMES]
    assert all(each.equals(orders[0]) for each in orders)
