import numpy as np
import pytest
from scenario_files import SCENARIOS
from scipy import stats

from tierflow import InputError, explain, import_chain, plan, run
from tierflow.runs.validation.networks import bought
from tierflow.runs.validation.rules import mixed_case

THREE_TIERS, SIZING = SCENARIOS / "three-tiers.toml", SCENARIOS / "sizing.toml"


def test_the_paths_of_a_piston_head_lead_to_its_four_engines_largest_first():
    found = explain(THREE_TIERS, "foundry/H1")
    assert found.path_count == 4
    assert found.paths["path"][2] == (
        "foundry/H1 > piston-works/H1 > piston-works/P1 > engine-works/P1 > engine-works/M5 > "
        "assembly/M5"
    )
    assert found.paths["quantity"].tolist() == [4, 4, 6, 4]
    assert found.paths["flow"].tolist() == pytest.approx(962 * np.array([2.16, 0.52, 0.3, 0.08]))
    assert found.paths["max_lag"].tolist() == [12, 12, 13, 12]


def test_a_mixed_part_has_an_unknown_day_only_on_its_longer_path():
    days = explain(THREE_TIERS, ("engine-works", "P1")).days.set_index("item")
    assert days[["firm_days", "unknown_days"]].T.to_dict("list") == {"M1": [2, 0], "M5": [1, 1]}


# Orders of 8 and 10 days ago are late with the chances 0.8 and 0.4, and those of 9 and 11 with
# 0.6 and 0.2. So the effective lead time exceeds 8 to 11 days with 0.88, 0.68, 0.32 and 0.12.
_DAYS = {10: 0.12, 11: 0.2, 12: 0.36, 13: 0.2, 14: 0.12}
_RISKS = sum(p * stats.binom.sf(range(8000), 962 * days, 0.54) for days, p in _DAYS.items())
OVERTAKING = int(np.argmax(_RISKS <= 0.0001))


@pytest.mark.parametrize(
    ("settings", "causes"),
    [
        ({}, {"demand": 199.24}),
        ({"links.far.capacity": 1045}, {"demand": 199.24, "capacity": 6621 - 6433}),
        ({"links.far.defects": 0.01}, {"demand": 199.24, "defects": 6500 - 6296.73 - 199.24}),
        (
            {"links.far.lead_time": {"law": "uniform", "low": 8, "high": 12}}
            | {"links.far.overtaking": True},
            {"demand": 199.24, "random lead time": OVERTAKING - 6433},
        ),
    ],
)
def test_each_cause_adds_its_part_of_the_safety_stock(settings, causes):
    found = explain(SIZING, "assembly/M1", set=settings)
    assert found.causes.to_dict() == pytest.approx(causes, abs=0.01)
    assert found.causes.sum() == pytest.approx(found.plan.safety_stock)


def test_a_published_rule_pays_for_the_firm_days_that_it_leaves_unused():
    four, twelve = (stats.binom.isf(0.01, 962 * n, 0.54) - 962 * n * 0.54 for n in (4, 12))
    causes = explain(mixed_case("mixed-order"), "line/M1").causes.to_dict()
    assert causes == pytest.approx({"demand": four, "firm days left unused": twelve - four})


def test_firm_demand_under_a_random_lead_time_is_ordered_early():
    lead_time = {"law": "uniform", "low": 2, "high": 6}
    scenario = bought({"lead_time": lead_time}, {"firm_horizon": 9})
    found = explain(scenario, "line/M1")
    early = sum(np.prod([0.2, 0.4, 0.6, 0.8][first:]) for first in range(4))  # P(in by 2 to 5 days)
    assert (found.plan.safety_stock, found.ordered_early) == (0, pytest.approx(early * 962 * 0.54))


MARGIN = {"defaults.margin": {"volume": 0.1, "shares": 0.05}}


def test_a_margin_raises_the_volume_and_shares_of_an_uncontrolled_part_alone():
    plain, raised = plan(THREE_TIERS), plan(THREE_TIERS, set=MARGIN)
    assert raised.index[raised["level"] != plain["level"]].tolist() == [("foundry", "H1")]
    one_car, law = [1 - 0.74 * 1.05, 0, 0.69 * 1.05, 0.05 * 1.05], [1.0]  # in pairs of heads
    for _ in range(2 * 1059):
        law = np.convolve(law, one_car)
    level = 2 * np.searchsorted(np.cumsum(law), 0.99)
    causes = explain(THREE_TIERS, "foundry/H1", set=MARGIN).causes.to_dict()
    assert causes == pytest.approx({"demand": 188.6, "margin": level - 6076}, abs=0.05)


def test_a_margin_absorbs_a_rise_that_nobody_announced():
    def risk(settings):
        rise = {"changes": [{"day": 20, "line": "line", "volume": 1010}], "run.replications": 200}
        scenario = bought({}, {"forecast_horizon": 2})
        return run(scenario, set=settings | rise).mean("cycle_risk").loc["line", "M1"].item()

    assert risk({}) > 0.5
    level = stats.binom.isf(0.01, 5 * 1011, 0.54)  # 962 and 5%, rounded up
    expected = stats.binom.sf(level, 5 * 1010, 0.54)
    assert risk({"defaults.margin": {"volume": 0.05}}) == pytest.approx(expected, rel=0.2)


def test_an_unknown_stock_is_refused_with_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "foundry/H1"'):
        explain(THREE_TIERS, "foundry/h1x")


def test_the_command_gives_the_reasons_and_still_writes_the_plan(cli, tmp_path):
    code, shown, _ = cli(
        "plan", THREE_TIERS, "--explain", "engine-works/P1", "--out", tmp_path / "p"
    )
    assert (code, (tmp_path / "p" / "plan.csv").exists()) == (0, True)
    assert "M5 > assembly/M5" in shown
    assert "Level 384 = mean 288.6 + safety stock 95.4" in shown


@pytest.mark.parametrize("chain", [1, 3, 7])
def test_on_a_real_chain_the_agents_lags_are_those_of_the_paths(real_data, chain):
    scenario = import_chain(real_data / "willems-2008-chains.xlsx", chain).data
    table = plan(scenario)
    assert table[["min_lag", "level", "safety_stock"]].notna().all(axis=None)
    deepest = table["max_lag"].idxmax()
    found = explain(scenario, deepest)
    assert found.paths["max_lag"].max() == table.loc[deepest, "max_lag"]
    assert found.paths["min_lag"].min() == table.loc[deepest, "min_lag"]
    assert found.causes.sum() == pytest.approx(table.loc[deepest, "safety_stock"])
