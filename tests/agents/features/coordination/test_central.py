import tomllib

import numpy as np
import pandas as pd
import pytest
from chains import measured, traced
from scenario_files import RAMP_UP, SCENARIOS, THREE_TIERS
from scipy.stats import norm

import tierflow


@pytest.fixture
def clark_scarf():
    scenario = tomllib.loads((SCENARIOS / "clark-scarf.toml").read_text())
    for plant in scenario["plants"].values():
        del plant["policy"]
    return scenario


def test_the_costs_give_the_echelon_levels_of_clark_and_scarf(clark_scarf):
    plan = tierflow.plan(clark_scarf, "central")
    assert plan["echelon_level"].tolist() == pytest.approx([649, 1202, 2271], abs=2)
    assert plan["level"].cumsum().tolist() == plan["echelon_level"].tolist()


def test_it_reaches_their_optimal_cost(clark_scarf):
    cost = measured(clark_scarf, "central", replications=200).loc[("*", "*"), "cost"]
    assert cost == pytest.approx(1766, rel=0.01)


def test_one_stock_is_a_newsvendor(clark_scarf):
    clark_scarf["plants"] = {"retailer": {"holding_cost": 1, "backlog_cost": 19}}
    clark_scarf["links"] = {"in": {"to": "retailer", "items": ["crate"], "lead_time": 3}}
    level = tierflow.plan(clark_scarf, "central")["level"].item()
    assert level == pytest.approx(norm.ppf(0.95, 4 * 500, 2 * 100), abs=1)


def test_with_no_shortage_cost_the_echelons_of_a_chain_divide_the_risk(clark_scarf):
    settings = {"plants.retailer.backlog_cost": 0, "defaults.risk": 0.03}
    days = np.array([1, 2, 4])
    expected = np.ceil(norm.ppf(0.99, 500 * days, 100 * np.sqrt(days)))
    plan = tierflow.plan(clark_scarf, "central", set=settings)
    assert plan["echelon_level"].tolist() == expected.tolist()


@pytest.mark.parametrize("scenario", [THREE_TIERS, RAMP_UP], ids=lambda path: path.stem)
def test_the_line_keeps_its_risk_on_less_stock(scenario):
    central, relayed = (measured(scenario, s) for s in ("central", "planning-bom"))
    assert central.loc["assembly", "stockout_risk"].max() < 0.015
    assert central.loc[("*", "*"), "stock"] < 0.75 * relayed.loc[("*", "*"), "stock"]


def test_a_shared_supplier_does_not_count_on_a_buffer_that_one_customer_lacks():
    """The gearbox works builds to order, so its share of any shortage would stop the line."""
    assert measured("silent-plant", "central").loc["assembly", "stockout_risk"].max() < 0.015


@pytest.mark.parametrize("wait", [{"order_delay": 2}, {"due": 4}], ids=str)
def test_an_order_that_is_not_yet_due_is_counted_once(clark_scarf, wait):
    clark_scarf["links"]["to-wholesaler"] |= wait
    days = traced(clark_scarf, "central")
    sold, made = days.loc["retailer", "demand"].to_numpy(), days.loc["factory", "ordered"]
    assert made.to_numpy()[8:].tolist() == sold[7:-1].tolist()


@pytest.mark.parametrize(
    "settings",
    [
        {"plants.piston-works.policy": {"rule": "kanban", "cards": 3}},
        {"links.pistons.sharing": "vmi"},
        {"plants.engine-works.cooperation": {"lag_error": 2, "delay": 3}},
    ],
    ids=str,
)
def test_sites_own_rules_and_faults_make_no_difference(settings):
    pd.testing.assert_frame_equal(
        traced(THREE_TIERS, "central", settings), traced(THREE_TIERS, "central")
    )


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"run.sharing": "orders", "links.heads.sharing": "central"}, "whole network"),
        ({"links.engines.container": 6, "links.engines.constant_size": True}, "constant_size"),
        ({"defaults.policy": "covr"}, "not a known policy"),
    ],
)
def test_what_it_cannot_do_is_refused(settings, cause):
    with pytest.raises(tierflow.InputError, match=cause):
        tierflow.check(THREE_TIERS, {"run.sharing": "central", **settings})


def test_it_costs_less_than_the_planning_bom_where_suppliers_pay_for_backlog_too():
    results = tierflow.compare("automotive", "planning-bom,central", replications=32, trace=0)
    saving = results.differences.query("site == '*' and metric == 'cost'")
    assert saving["ci_high"].item() < 0
