import json

import pandas as pd
import pytest
from scenario_files import SCENARIOS, THREE_TIERS

from tierflow import InputError, plan

ENGINES = [f"M{number}" for number in range(1, 7)]


def test_three_tiers_have_the_reference_lags_classes_and_safety_stocks():
    expected = {("assembly", engine): (2, 2, "to-order", 0) for engine in ENGINES}
    expected |= {("engine-works", engine): (3, 3, "to-order", 0) for engine in ENGINES}
    expected |= {
        ("engine-works", "M5"): (4, 4, "to-order", 0),
        ("engine-works", "P1"): (5, 6, "mixed", 95.4),
        ("engine-works", "P2"): (5, 5, "to-order", 0),
        ("engine-works", "P3"): (5, 5, "to-order", 0),
        ("piston-works", "P1"): (6, 7, "to-stock", 151.5),
        ("piston-works", "P2"): (6, 6, "to-stock", 127.5),
        ("piston-works", "P3"): (6, 6, "to-stock", 106.8),
        ("piston-works", "H1"): (10, 11, "to-stock", 267.1),
        ("piston-works", "H2"): (10, 10, "to-stock", 254.1),
        ("foundry", "H1"): (12, 13, "uncontrolled", 188.6),
        ("foundry", "H2"): (12, 12, "to-stock", 179.0),
    }
    found = plan(THREE_TIERS)[["min_lag", "max_lag", "opp_class", "safety_stock"]].round(1)
    assert {row[0]: row[1:] for row in found.itertuples()} == expected


def test_a_supplier_is_to_order_locally_only_if_orders_come_early_enough():
    def classes(**settings):
        found = plan(THREE_TIERS, "orders", set=settings).loc["engine-works", "local_class"]
        return found[["M1", "M5", "P1", "P2"]].tolist()

    # Engines take 1 day, M5 takes 2, and pistons 2 more to come. Transport takes 2 of the due date.
    assert classes() == ["to-stock"] * 4
    assert classes(**{"links.engines.due": 3}) == ["to-order", "to-stock", "to-stock", "to-stock"]
    assert classes(**{"links.engines.due": 5}) == ["to-order", "to-order", "mixed", "to-order"]


@pytest.mark.parametrize(
    ("change", "lags", "opp_class"),
    [
        ({"line": "assembly", "firm_horizon": 8}, (6, 7), "to-order"),
        ({"line": "assembly", "forecast_horizon": 7}, (6, 7), "uncontrolled"),
        ({"link": "pistons", "lead_time": 1}, (5, 6), "mixed"),
    ],
)
def test_lags_and_classes_are_derived_again_after_a_change(change, lags, opp_class):
    settings = {"changes": [{"day": 30, "announced": 20, **change}]}
    before, after = (
        plan(THREE_TIERS, day=day, set=settings).loc[("piston-works", "P1")] for day in (10, 50)
    )
    assert (before.min_lag, before.max_lag, before.opp_class) == (6, 7, "to-stock")
    assert (after.min_lag, after.max_lag, after.opp_class) == (*lags, opp_class)


def test_a_policy_with_a_level_of_its_own_shows_that_level():
    assert plan(SCENARIOS / "serial-base-stock.toml")["level"].tolist() == [8, 12, 14]


def test_a_day_outside_the_run_is_refused():
    with pytest.raises(InputError, match="from 1 to 260"):
        plan(THREE_TIERS, day=261)


def test_the_command_prints_and_writes_the_plan(cli, tmp_path):
    code, shown, _ = cli("plan", THREE_TIERS, "--out", tmp_path / "plan")
    assert (code, "1,370.0" in shown) == (0, True)
    columns = pd.read_csv(tmp_path / "plan" / "plan.csv").columns[:9]
    assert " ".join(columns) == (
        "site item min_lag max_lag opp_class mean level safety_stock local_class"
    )
    assert json.loads((tmp_path / "plan" / "run.json").read_text())["command"] == "plan"
    assert cli("plan", THREE_TIERS, "--out", tmp_path / "plan")[0] == 2
