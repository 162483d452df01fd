import itertools
import json
import math

import pandas as pd
import pytest
from scenario_files import SCENARIOS
from shops import base_stock, shop

import tierflow
from tierflow import InputError, TierflowWarning
from tierflow.runs.execution.simulator import Simulator
from tierflow.runs.execution.variation import Variation

SHOP = shop({"law": "poisson", "mean": 4}, periods=8, replications=3, **base_stock(12))
LEAD, LEVEL = "links.supply.lead_time", "plants.shop.policy.level"
CHAIN = SCENARIOS / "four-stages.toml", "--set", "run.periods=110", "--replications", 2


def drawn(vary, sample, points, seed=0):
    variation = Variation.of(vary, sample, points).seeded(seed)
    return pd.DataFrame(values for values, _ in variation.points())


def test_each_point_of_a_grid_is_the_run_with_those_keys_set():
    swept = tierflow.sweep(SHOP, {LEAD: [1, 3], LEVEL: [8, 20]}).summary
    assert list(swept)[:4] == ["scheme", LEAD, LEVEL, "site"]
    for lead, level in itertools.product([1, 3], [8, 20]):
        rows = swept[(swept[LEAD] == lead) & (swept[LEVEL] == level)].drop(columns=[LEAD, LEVEL])
        alone = tierflow.run(SHOP, set={LEAD: lead, LEVEL: level}).summary
        pd.testing.assert_frame_equal(rows.reset_index(drop=True), alone, check_exact=True)


def test_all_settings_face_the_same_demand():
    trace = tierflow.sweep(SHOP, {LEAD: [1, 3]}, ["orders", "demand"], trace=3).trace
    by_day = trace.groupby(["replication", "period"])["demand"]
    assert (by_day.size() == 4).all() and (by_day.nunique() == 1).all()
    assert trace["demand"].nunique() > 1


def test_the_command_writes_a_column_for_each_key_and_pairs_schemes_within_a_point(cli, tmp_path):
    key, law = "links.to-retailer.lead_time", '{ law = "uniform", low = 1, high = 3 }'
    options = "--vary", f"{key}=2,{law}", "--vary", "run.sharing=orders,demand"
    code, shown, _ = cli("sweep", *CHAIN, *options, "--out", tmp_path / "out")
    assert code == 0 and "uniform" in shown
    summary, gaps = (pd.read_csv(tmp_path / "out" / f"{n}.csv") for n in ("summary", "differences"))
    totals = summary.query("site == '*' and metric == 'stock'").set_index(["scheme", key])["mean"]
    gaps = gaps.query("site == '*' and metric == 'stock'").set_index(key)["mean"]
    assert list(gaps.index) == ["2", law]
    assert gaps.to_dict() == pytest.approx((totals["demand"] - totals["orders"]).to_dict())
    record = json.loads((tmp_path / "out" / "run.json").read_text())
    assert record["vary"] == {key: [2, {"law": "uniform", "low": 1, "high": 3}]}


@pytest.mark.parametrize("sample", ["lhs", "sobol"])
def test_a_sample_has_one_point_in_each_slice_of_each_range(sample):
    points = drawn({"plain": (2.0, 18.0), "log": "1.0..65536.0:log", "whole": "1..16"}, sample, 16)
    assert sorted(points["plain"].map(math.floor)) == list(range(2, 18))
    assert sorted(int(math.log2(value)) for value in points["log"]) == list(range(16))
    assert sorted(points["whole"]) == list(range(1, 17))


def test_a_sobol_sample_also_fills_the_plane():
    points = drawn({"x": (0.0, 4.0), "y": (0.0, 4.0)}, "sobol", 16)
    assert len(points.astype(int).drop_duplicates()) == 16


def test_the_seed_decides_the_sample():
    first, again, other = (drawn({"x": (0.0, 1.0)}, "lhs", 4, seed) for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


def test_a_sample_that_repeats_points_says_so():
    with pytest.warns(TierflowWarning, match="only 2 of the sample's 6 points differ"):
        results = tierflow.sweep(SHOP, {LEAD: (1, 2)}, sample="lhs", points=6)
    assert sorted(results.mean("stock").columns) == [("orders", 1), ("orders", 2)]


@pytest.mark.parametrize(
    ("vary", "options", "said"),
    [
        ({LEAD: [1, 2, -1]}, {}, f"With {LEAD} = -1"),
        ({LEVEL: [8, "high"]}, {}, f"{LEVEL} = high"),
        ({"links.supply.capacity": [9, 1]}, {}, "With links.supply.capacity = 1"),
        ({"links.suply.lead_time": [1]}, {}, 'Did you mean "supply"'),
        ({LEAD: [1]}, {"sharing": "orders,demnd"}, 'Did you mean "demand"'),
        ({LEAD: [1, 1]}, {}, "takes 1 twice"),
        ({LEAD: []}, {}, "has no value"),
        ({}, {}, "names no key"),
        ({LEAD: "0.5..2"}, {}, "has no steps"),
        ({LEAD: "3..1"}, {}, "is not a range"),
        ({LEAD: [1]}, {"set": {LEAD: 2}}, "both set and varied"),
        ({"plants.shop.policy": ["cover"]}, {"set": {LEVEL: 2}}, "would be replaced"),
        ({"run.sharing": ["orders"]}, {"sharing": "demand"}, "Keep one"),
        ({"run.sharing.every": [1, 2]}, {}, "every: unknown key"),
        ({LEAD: "1..9"}, {"sample": "lhs"}, "both --sample and --points"),
        ({LEAD: "1..9"}, {"sample": "sobol", "points": 6}, "Give 4 or 8"),
    ],
)
def test_a_bad_setting_is_refused_before_any_is_run(monkeypatch, vary, options, said):
    monkeypatch.delattr(Simulator, "simulate")
    with pytest.raises(InputError, match=said):
        tierflow.sweep(SHOP, vary, **options)


def test_the_table_shows_plan_changes_only_where_a_plan_changes(cli):
    methods = "plants.turbo.policy.method=free,frozen"
    _, shown, _ = cli("sweep", "nervous-plan", "--vary", methods, "--replications", 2)
    last_cells = {words[0]: words[-1] for words in map(str.split, shown.splitlines()) if words}
    assert last_cells["method"] == "changes"
    assert float(last_cells["free"]) > 0 == float(last_cells["frozen"])
    assert "changes" not in cli("sweep", *CHAIN, "--vary", "run.seed=1,2")[1]
