"""The tactical plan as a plant's policy."""

import json
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from tierflow import InputError, Model, check, compare, run, tactical
from tierflow.runs.tools.tactical_file import load_case

METHOD = "plants.turbo.policy.method"
SHORT = {"run.periods": 60, "run.replications": 20}


def level_plant(**policy):
    """Ten units a day for certain, so 50 in each period of 5 days."""
    plan = {"rule": "tactical", "horizon": 4, "supply_cost": 7, "wage": 100, "workers": 5}
    return {
        "format": 1,
        "run": {"periods": 30, "warmup": 5, "replications": 2},
        "markets": {
            "town": {"at": "works", "item": "A", "demand": {"law": "normal", "mean": 10, "sd": 0}}
        },
        "plants": {
            "works": {
                "makes": {"A": {"time": 2, "uses": {"body": 1, "bolt": 4}}},
                "policy": plan | {"units_per_worker": 10} | policy,
                "review": 5,
                "holding_cost": 1,
                "backlog_cost": 9,
            },
            "foundry": {"makes": {"body": {"time": 8}}},
        },
        "links": {
            "bodies": {"from": "foundry", "to": "works", "items": ["body"], "lead_time": 5},
            "bolts": {"to": "works", "items": ["bolt"], "lead_time": 2, "order_delay": 1},
        },
    }


def rows(frame, site, item):
    return frame[(frame["site"] == site) & (frame["item"] == item)]


@pytest.mark.parametrize("method", ["free", "reference", "frozen"])
def test_level_demand_is_made_and_bought_level_at_the_cost_of_material_and_wages(method):
    results = run(level_plant(method=method))
    for item, quantity in ("A", 50), ("body", 50), ("bolt", 200):
        assert list(rows(results.trace, "works", item)["ordered"]) == [quantity, 0, 0, 0, 0] * 6
    assert not results.trace["backlog"].any()
    product = rows(results.replications, "works", "A").iloc[0]
    assert product["supply_cost"] == pytest.approx(70)
    assert product["wages_cost"] == pytest.approx(100)
    assert product["plan_changes"] == 0
    assert product["cost"] == pytest.approx(70 + 100 + (40 + 30 + 20 + 10 + 0) / 5)


def test_the_supplier_makes_to_the_supply_plan_and_holds_nothing():
    results = run(level_plant())
    plans = results.messages.query("kind == 'supply-plan'")
    assert list(plans["day"]) == [1, 6, 11, 16, 21, 26]
    planned = json.loads(plans["content"].iloc[0])["added"]
    assert planned == [[6, {"body": 50}], [11, {"body": 50}]]
    foundry = rows(results.trace, "foundry", "body")
    assert list(foundry.query("ordered > 0")["period"]) == [3, 8, 13, 18, 23, 28]
    assert not foundry["stock"].any()


def test_leeway_is_the_suppliers_safety_stock():
    assert set(rows(run(level_plant(leeway=12)).trace, "foundry", "body")["stock"]) == {12}


def test_the_first_plan_of_the_papers_case_is_that_of_the_planners_tool():
    case = load_case("reference-plan")
    plan = case.plan.model_dump(exclude={"holding_cost", "backlog_cost", "raw_holding_cost"})
    del plan["raw_per_unit"]
    scenario = level_plant(**plan, horizon=12)
    scenario["run"] = {"periods": 1, "replications": 1}
    season = [quantity / 40 for quantity in case.demand.forecast]
    scenario["markets"]["town"]["demand"] |= {"mean": 40, "season": season}
    scenario["links"] = {"bodies": scenario["links"]["bodies"] | {"lead_time": 1}}
    scenario["plants"]["works"] |= {
        "makes": {"A": {"time": 0, "uses": {"body": 1}}},
        "review": 1,
        "initial": 0,
        "stocks": {"A": {"holding_cost": 20, "backlog_cost": 60}, "body": {"holding_cost": 10}},
    }
    results = run(scenario)
    (message,) = results.messages.query("kind == 'supply-plan'")["content"]
    supply = [rows(results.trace, "works", "body")["ordered"].item()]
    supply += [order["body"] for _, order in json.loads(message)["added"]]
    alone = tactical("reference-plan", replications=1, policies=["free"]).plan["supply"]
    np.testing.assert_array_equal(np.cumsum(supply), np.ceil(alone.cumsum()[:11] - 1e-6))


def test_changes_and_their_charges_are_those_that_the_supplier_saw():
    settings = {METHOD: "free", "run.periods": 60, "run.warmup": 0, "run.replications": 1}
    results = run("nervous-plan", set=settings)
    orders = rows(results.trace, "turbo", "body").set_index("period")["ordered"]
    sent = results.messages.query("kind == 'supply-plan'")
    plans = [
        {day: orders[day]} | {due: order["body"] for due, order in json.loads(content)["added"]}
        for day, content in zip(sent["day"], sent["content"], strict=True)
    ]
    moves = np.array(
        [[abs(new[day] - old[day]) for day in list(new)[:2]] for old, new in pairwise(plans)]
    )
    product = rows(results.replications, "turbo", "turbocharger").iloc[0]
    assert product["plan_changes"] == np.count_nonzero(moves[:, 0]) > 0
    assert product["change_cost"] * 60 == pytest.approx((moves * [60, 30]).sum())


def test_a_calmer_plan_changes_less_and_is_served_better_on_the_same_demand():
    free, reference, frozen = (
        run("nervous-plan", set=SHORT | {METHOD: method}).replications
        for method in ("free", "reference", "frozen")
    )

    def of(metric, *stock):
        return [rows(each, *stock)[metric].to_numpy() for each in (free, reference, frozen)]

    assert np.ptp(of("demand", "turbo", "turbocharger"), axis=0).max() == 0
    changes = np.mean(of("plan_changes", "*", "*"), axis=1)
    assert changes[0] / 2 > changes[1] > changes[2] == 0
    served = np.mean(of("fill_rate", "foundry", "body"), axis=1)
    assert served[0] < served[1] < served[2] == 1


def test_the_plan_is_kept_from_the_supplier_under_a_scheme_that_shares_none():
    results = compare("nervous-plan", "orders,schedule,two-level", set=SHORT, replications=3)
    kinds = results.messages.groupby("scheme", observed=True)["kind"].agg(set)
    assert kinds["orders"] == {"firm-order"}
    assert "supply-plan" in kinds["schedule"]
    assert kinds["two-level"] == {"firm-order", "run-out-forecast"}


@pytest.mark.parametrize("example", ["nervous-plan", "two-level-platform"])
def test_a_replication_is_the_same_alone_and_in_company(example):
    def metrics(first, count):
        model = Model(example, set={"run.periods": 60}, replications=count, first_replication=first)
        model.run_model()
        return model.metrics().query("replication == 5").reset_index(drop=True)

    pd.testing.assert_frame_equal(metrics(5, 1), metrics(0, 9), check_exact=True)


def test_two_products_are_planned_apart():
    scenario = level_plant()
    scenario["plants"]["works"]["makes"]["B"] = {"time": 1, "uses": {"case": 0.5}}
    scenario["links"]["bolts"]["items"].append("case")
    demand = {"law": "normal", "mean": 4, "sd": 0}
    scenario["markets"]["port"] = {"at": "works", "item": "B", "demand": demand}
    results = run(scenario)
    assert set(rows(results.trace, "works", "case")["ordered"]) == {0, 10}
    assert set(rows(results.replications, "works", "*")["supply_cost"]) == {7 * (10 + 4)}


def test_an_infeasible_plan_names_the_plant_the_day_the_period_and_the_limit():
    scenario = level_plant(capacity=[60] * 5 + [0] * 5)
    with pytest.raises(InputError) as caught:
        run(scenario)
    assert caught.value.where == "plants.works.policy.capacity"
    assert "period 6, as planned in period 3" in caught.value.problem
    assert '"A" at "works", day 11' in caught.value.problem


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"links.bodies.lead_time": 6}, 'review: .* "body" takes 6 days'),
        ({"plants.works.stocks.body.review": 7}, "stocks.body.review: .* same days"),
        ({"plants.works.backlog_cost": 0}, "backlog_cost: is 0"),
        ({"plants.foundry.policy": "tactical"}, '"body" at "foundry" is not part of such a pair'),
        ({"plants.works.makes.B": {"time": 1, "uses": {"bolt": 1}}}, '"bolt" has other uses'),
        ({"plants.works.stocks.body.policy": {"rule": "tactical", "wage": 1}}, "no effect"),
        ({"run.sharing": "central"}, "policy: .* wages and other costs would vanish"),
        ({"plants.works.policy.wage": -1}, "policy.wage: cannot be -1"),
        ({"plants.works.policy.wage": "high"}, "policy.wage: .* Give a number, or a list"),
    ],
)
def test_what_cannot_be_planned_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        check(level_plant(), set=settings)


def test_each_kind_of_example_points_to_its_own_command(cli):
    assert "tierflow tactical reference-plan" in " ".join(cli("run", "reference-plan")[2].split())
    assert "tierflow run nervous-plan" in " ".join(cli("tactical", "nervous-plan")[2].split())
