"""`central` where several users share a supplier, so that one could hold what another needs."""

import pytest
from shops import link, market, network

import tierflow

RISK = 0.01
SALES = {"law": "poisson", "mean": 100}


def worst_day(changes=(), **tables):
    """The largest share of replications in which an end stock is short on one day."""
    scenario = network(40, 1000, sharing="central", defaults={"risk": RISK}, **tables)
    model = tierflow.Model(scenario | {"changes": list(changes)}, trace=0)
    ends = [claim for site in model.sites.values() for claim in site.claims if claim.is_end]
    worst = 0
    while model.running:
        model.step()
        worst = max(worst, *((claim.books.owed > 0).mean(axis=1).max() for claim in ends))
    return worst


def two_shops(near, far, depot_lead, **far_settings):
    return {
        "markets": {
            "a": market("near", SALES, firm_horizon=near),
            "b": market("far", SALES, firm_horizon=far),
        },
        "plants": {"near": {}, "far": far_settings, "depot": {}},
        "links": {
            "to-near": link("near", 1, "depot"),
            "to-far": link("far", 3, "depot"),
            "in": link("depot", depot_lead),
        },
    }


def behind_a_port(tables):
    tables["plants"]["port"] = {}
    tables["links"] |= {"in": link("depot", 0, "port"), "sea": link("port", 2)}
    return tables


def with_a_longer_branch(tables):
    """The far shop sells a kit, whose other part comes down a long chain."""
    tables["markets"]["b"]["item"] = "kit"
    tables["plants"]["far"]["makes"] = {"kit": {"time": 1, "uses": {"A": 1, "B": 1}}}
    tables["plants"] |= {"one": {}, "two": {}}
    tables["links"]["to-far"]["lead_time"] = 0
    tables["plants"]["far"]["risk"] = RISK / 10
    chain = ("far", "one"), ("one", "two"), ("two", None)
    tables["links"] |= {f"b-{to}": link(to, 2, supplier, "B") for to, supplier in chain}
    return tables


def used_and_sold(tables):
    """The depot makes more of A into kits than it sells on."""
    tables["plants"]["depot"]["makes"] = {"kit": {"time": 3, "uses": {"A": 3}}}
    tables["markets"]["c"] = market("depot", SALES, "kit")
    return tables


@pytest.mark.parametrize(
    "tables",
    [
        pytest.param(behind_a_port(two_shops(8, 0, 0)), id="no buffer two tiers down"),
        pytest.param(with_a_longer_branch(two_shops(8, 0, 0)), id="a higher factor downstream"),
        pytest.param(two_shops(8, 0, 1, review=4), id="a periodic neighbour"),
        pytest.param(used_and_sold(two_shops(0, 0, 4)), id="production served first"),
    ],
)
def test_a_shop_does_not_pay_for_the_safety_stock_of_another(tables):
    # The worst of 40 days, each with a standard error of 0.3 points.
    assert worst_day(**tables) < 2.5 * RISK


def test_the_risk_holds_through_an_announced_cut_of_the_firm_horizon():
    tables = {
        "lines": {"line": {"volume": 400, "firm_horizon": 14, "options": {"A": 0.4}}},
        "markets": {"spares": market("one", SALES, firm_horizon=14)},
        "plants": {"one": {}, "two": {}, "three": {}},
        "links": {
            "first": link("line", 2, "one"),
            "second": link("one", 2, "two"),
            "third": link("two", 2, "three"),
            "in": link("three", 2),
        },
    }
    cut = {"day": 15, "announced": 2, "line": "line", "firm_horizon": 1}
    assert worst_day([cut], **tables) < 2.5 * RISK


@pytest.mark.filterwarnings("ignore:.*has no demand")
def test_an_item_with_no_demand_leaves_the_costs_in_charge():
    tables = two_shops(0, 0, 2, backlog_cost=30)
    tables["plants"]["near"]["backlog_cost"] = 30
    scenario = network(5, defaults={"holding_cost": 1}, sharing="central", **tables)
    idle = {"plants.depot.makes.kit": {"time": 1, "uses": {"A": 1}}}
    levels = [tierflow.plan(scenario, set=s).loc[("depot", "A"), "level"] for s in (None, idle)]
    assert levels[0] == levels[1]


def test_one_holding_cost_for_all_does_not_let_an_input_starve_its_assembly():
    makes = {
        "core": {"time": 1, "uses": {"raw": 2}},
        "A": {"time": 0, "uses": {"core": 1, "raw": 1}},
    }
    kit = {"time": 3, "uses": {"A": 2, "core": 1}}
    scenario = network(
        60,
        64,
        warmup=15,
        defaults={"holding_cost": 1},
        lines={
            "line": {"volume": 400, "stations": {"s": {"A": 0.3, "kit": 0.7}}, "backlog_cost": 30}
        },
        plants={"store": {}, "works": {"makes": makes}, "packer": {"makes": {"kit": kit}}},
        links={
            "in": link("store", 2, item="raw"),
            "raw": link("works", 2, "store", "raw"),
            "parts": link("packer", 1, "works", items=["A", "core"]),
            "out": link("line", 2, "packer", items=["A", "kit"]),
        },
    )
    costs = tierflow.compare(scenario, ["central", "planning-bom"], trace=0).mean("cost")
    assert costs.loc[("*", "*"), "central"] < 1.5 * costs.loc[("*", "*"), "planning-bom"]
