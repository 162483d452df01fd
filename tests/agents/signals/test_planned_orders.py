"""As far as demand is firm, a schedule is what the stock's own rule will order."""

import pytest
from daily_figures import by_day
from scenario_files import CASES
from shops import constant, link, market, network, replay

from tierflow import run

LUMPS = [0] * 12 + [3, 40, 0, 0, 17, 150, 9, 0, 0, 61, 5, 5] + [0] * 40


def test_each_level_nets_what_the_level_above_will_really_launch():
    ordered = by_day(CASES / "netting.toml").ordered["f"].sum()
    # 150 less 30 painted, less 45 cut, and twice that less 10 bars.
    assert ordered.to_dict() == {"asm": 150, "painted": 120, "cut": 75, "bar": 140}


def test_a_part_that_is_built_to_order_holds_nothing_for_its_products_batches():
    days = by_day(CASES / "netting-batch.toml")
    assert not days.stock["f", "part"].loc[31:].any()
    assert not days.short.any(axis=None)


def shop_and_works(demand, firm_horizon, terms=(), **settings):
    return network(
        36,
        sharing="planning-bom",
        markets={"town": market("shop", demand, firm_horizon=firm_horizon)},
        plants={
            "shop": {"initial": 45, **settings},
            "works": {"makes": {"A": {"time": 2, "uses": {"B": 2}}}, "initial": 0},
        },
        links={
            "supply": link("shop", 1, "works", **dict(terms)),
            "parts": link("works", 2, item="B"),
        },
    )


@pytest.mark.parametrize("scheme", ["schedule", "planning-bom"])
@pytest.mark.parametrize(
    ("terms", "settings"),
    [
        ({}, {}),
        ({"container": 18}, {}),
        ({"container": 5, "capacity": 35}, {"policy": {"rule": "base-stock", "level": 45}}),
        ({"order_delay": 2, "container": 18}, {"review": 3}),
        ({}, {"policy": {"rule": "r-Q", "reorder_point": 20, "quantity": 25}}),
        ({}, {"policy": {"rule": "s-S", "reorder_point": 10, "level": 45}}),
    ],
    ids=str,
)
def test_a_supplier_that_has_the_schedule_makes_the_very_orders(scheme, terms, settings):
    days = by_day(shop_and_works(replay(LUMPS), 20, terms, **settings), sharing=scheme)
    assert days.ordered["shop", "A"].sum() > 200
    assert not days.short["works"].any(axis=None)
    assert not days.stock["works"].any(axis=None)


def test_two_suppliers_each_get_their_own_orders():
    scenario = shop_and_works(replay(LUMPS), 20, {"container": 12, "share": 0.8})
    scenario["plants"]["other"] = {"makes": {"A": {"time": 3}}, "initial": 0}
    scenario["links"]["second"] = link("shop", 1, "other", container=7)
    days = by_day(scenario)
    assert days.ordered["other", "A"].sum() > 40
    assert not days.short.any(axis=None)
    assert not days.stock[["works", "other"]].any(axis=None)


def test_an_opening_surplus_is_netted_beyond_the_firm_days_too():
    days = by_day(shop_and_works(constant(10), 0, initial=300))
    # The stock serves days 1 to 30, so day 30 orders for day 31.
    first_orders = days.ordered.gt(0).idxmax().to_dict()
    assert first_orders == {("shop", "A"): 30, ("works", "A"): 28, ("works", "B"): 26}
    assert not days.short.any(axis=None)
    assert not days.stock["works"].any(axis=None)


def test_revised_days_can_tip_a_container_so_the_supplier_still_covers_one():
    stations = {"main": {"A": 0.5, "C": 0.5}}
    line = {"volume": 20, "firm_horizon": 12, "stations": stations}
    scenario = network(
        30,
        sharing="planning-bom",
        lines={"line": line | {"revisions": {"share": 0.2, "notice": 2}}},
        plants={"works": {"makes": {"A": {"time": 3}, "C": {"time": 3}}}},
        links={"supply": link("line", 1, "works", items=["A", "C"], container=50)},
    )
    assert by_day(scenario, replications=50).stock["works", "A"].loc[10:].mean() > 40


def test_lumps_that_a_forecast_has_seen_are_not_covered_again():
    def cost(scheme):
        results = run(CASES / "furniture.toml", sharing=scheme, replications=4, trace=0)
        return results.mean("cost").loc["hardware-asia", "*"].item()

    assert cost("schedule") <= cost("orders")


def test_the_messages_of_a_replication_do_not_depend_on_the_surplus_of_another():
    demand = {"law": "poisson", "mean": 5, "promotions": {"every": 6, "lift": 2}}
    scenario = network(
        20,
        markets={"town": market("shop", demand, firm_horizon=1)},
        plants={"shop": {"initial": 0}, "works": {"makes": {"A": {"time": 0}}}},
        links={"supply": link("shop", 1, "works", defects=0.1)},
    ) | {"defaults": {"risk": 0.05}}
    alone, among = (
        run(scenario, "schedule", replications=count, trace=1).messages for count in (1, 200)
    )
    assert alone.equals(among)
