"""The lots policy and the two-level scheme, in a network."""

import json

import numpy as np
import pandas as pd
import pytest

from tierflow import InputError, compare, lots, plan, run, sweep

FORECAST = [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56]
CALENDAR = [0, *(quantity / 50 for quantity in FORECAST), *[0] * 14]


def platform(probability, scheme=None, **policy):
    """The demand of Wagner and Whitin (1958) on days 2 to 13, known for certain while it lasts."""
    demand = {"law": "normal", "mean": 50, "sd": 0, "season": CALENDAR}
    return {
        "format": 1,
        "run": {
            "periods": 13,
            "replications": 64,
            "sharing": {"scheme": "two-level", "period": 1, "horizon": 13, **(scheme or {})},
        },
        "markets": {
            "town": {
                "at": "shop",
                "item": "A",
                "demand": demand,
                "firm_horizon": 1,
                "run_out": {"probability": probability},
            }
        },
        "plants": {
            "shop": {},
            "maker": {
                "makes": {"A": {"time": 0}},
                "policy": {"rule": "lots", "horizon": 13, "safety_stock": 0, **policy},
                "setup_cost": 400,
                "holding_cost": 1,
                "obsolete_cost": 20,
            },
        },
        "links": {"goods": {"from": "maker", "to": "shop", "items": ["A"], "lead_time": 0}},
    }


def lots_made(scenario):
    """By period of the forecast, in a replication whose demand lasts."""
    trace = run(scenario, trace=64).trace.query("site == 'maker'")
    lasting = trace.query("period == 13 and demand > 0")["replication"].iloc[0]
    made = trace[(trace["replication"] == lasting) & (trace["ordered"] > 0)]
    return dict(zip(made["period"] - 1, made["ordered"], strict=True))


PLAIN = {1: 195, 5: 233, 10: 202}
AT_5_PERCENT = {1: 134, 4: 182, 8: 179, 11: 135}
AT_15_PERCENT = {1: 98, 3: 97, 5: 121, 8: 112, 10: 67, 11: 135}


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        (platform(0), PLAIN),
        (platform(0.05), AT_5_PERCENT),
        (platform(0.15), AT_15_PERCENT),
        (platform(0.05, method="plain-wagner-whitin"), PLAIN),
        (platform(0, run_out=0.15), AT_15_PERCENT),
        (platform(0.05, {"run_out_factor": 0}), PLAIN),
        (platform(0.05, {"run_out_factor": 3}), AT_15_PERCENT),
    ],
)
def test_the_supplier_makes_the_reference_lots_for_the_probability_it_believes(scenario, expected):
    assert lots_made(scenario) == expected


@pytest.mark.parametrize("method", ["cost-per-period", "cost-per-unit"])
def test_a_heuristic_launches_the_first_lot_of_the_planners_tool(method):
    forecast = pd.DataFrame({"period": range(1, 13), "quantity": FORECAST})
    alone = lots(forecast, setup_cost=400, holding_cost=1, unit_cost=20, run_out=0.05).summary
    first = alone.set_index("method").loc[method, "first_lot"]
    assert lots_made(platform(0.05, method=method))[1] == np.ceil(first)


def test_a_scheme_that_tells_no_probability_leaves_the_lots_plain():
    scenario = platform(0.05)
    scenario["run"]["sharing"] = "planning-bom"
    assert lots_made(scenario) == PLAIN


def test_the_suppliers_own_supplier_makes_each_lot_just_in_time():
    scenario = platform(0)
    scenario["markets"]["town"]["demand"]["season"] = [0] * 3 + CALENDAR
    scenario["run"] |= {"periods": 16, "replications": 1}
    scenario["run"]["sharing"]["horizon"] = scenario["plants"]["maker"]["policy"]["horizon"] = 16
    scenario["plants"]["maker"]["makes"]["A"]["uses"] = {"board": 2}
    scenario["plants"]["maker"]["stocks"] = {"board": {"policy": "cover"}}
    scenario["plants"]["mill"] = {"makes": {"board": {"time": 2}}}
    link = {"from": "mill", "to": "maker", "items": ["board"], "lead_time": 1}
    scenario["links"]["board"] = link | {"sharing": "planning-bom"}
    board = run(scenario).trace.query("item == 'board'")
    made = board.query("site == 'mill' and ordered > 0")
    assert dict(zip(made["period"], made["ordered"], strict=True)) == {2: 390, 6: 466, 11: 404}
    assert not board[["stock", "backlog"]].any(axis=None)


@pytest.mark.parametrize(
    ("scheme", "weekly", "probability"),
    [({}, 2100, 0.01), ({"forecast_factor": 1.5, "run_out_factor": 0.5}, 3150, 0.005)],
)
def test_the_forecast_goes_weekly_as_true_as_the_customer_is(scheme, weekly, probability):
    settings = {"run.periods": 15, "run.replications": 1}
    log = run("two-level-platform", {"scheme": "two-level", **scheme}, set=settings).messages
    forecasts = log.query("kind == 'run-out-forecast'")
    assert list(forecasts["day"]) == [1, 8, 15]
    assert list(log.query("kind == 'firm-order'")["day"]) == list(range(1, 16))
    first = json.loads(forecasts["content"].iloc[0])
    assert first["quantities"]["classic-box"][1:] == pytest.approx([weekly] * 25, abs=0.1)
    assert first["run_out"]["classic-box"] == [probability] * 26


def test_too_low_a_forecast_costs_service_and_too_high_a_one_costs_stock():
    key, short = "run.sharing.forecast_factor", {"run.periods": 100}
    short["defaults.sizing"] = "textbook"  # or the supplier learns to allow for the lie
    results = sweep("two-level-platform", {key: [0.5, 1, 2]}, set=short, replications=20)
    printer = results.replications.query("site == 'printer' and item == '*'")
    low, true, high = (rows.mean(numeric_only=True) for _, rows in printer.groupby(key))
    assert low["fill_rate"] < 0.98 < true["fill_rate"]
    assert high["stock"] > 1.4 * true["stock"]


def test_a_parameter_that_is_set_reaches_the_scheme_or_is_refused():
    settings = {"run.sharing.run_out_factor": 3, "run.periods": 50}
    log = run("two-level-platform", "two-level", set=settings, replications=1).messages
    content = log.query("kind == 'run-out-forecast'")["content"].iloc[0]
    assert json.loads(content)["run_out"]["classic-box"][0] == 0.03
    with pytest.raises(InputError, match="run_out_factor: would be replaced"):
        compare("two-level-platform", "orders,two-level", set=settings)


def test_a_supplier_that_is_told_only_forecasts_makes_to_stock():
    assert set(plan("two-level-platform").loc["printer", "opp_class"]) == {"to-stock"}


def test_call_offs_are_covered_at_the_suppliers_risk():
    scenario = platform(0, {"period": 7})
    scenario["run"] |= {"periods": 250, "warmup": 50}
    scenario["markets"]["town"]["demand"] = {"law": "normal", "mean": 500, "sd": 100}
    scenario["plants"]["maker"] = {"makes": {"A": {"time": 4}}, "risk": 0.1}
    maker = run(scenario).replications.query("site == 'maker' and item == 'A'")
    assert maker["stockout_risk"].mean() == pytest.approx(0.1, abs=0.015)


def test_the_example_has_less_obsolete_stock_and_lower_cost_than_plain_wagner_whitin():
    def totals(method):
        results = run("two-level-platform", set={"plants.printer.policy.method": method}, trace=0)
        return results.replications.query("site == 'printer' and item == '*'").reset_index()

    aware, plain = totals("wagner-whitin"), totals("plain-wagner-whitin")
    for metric in "obsolete", "cost":
        saved = plain[metric] - aware[metric]
        assert saved.mean() > 3 * saved.sem()
    assert aware["fill_rate"].mean() >= 0.98
