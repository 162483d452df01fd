"""A run warns when its figures are not to be taken at face value, and only then."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from scenario_files import CASES, THREE_TIERS

import tierflow

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")


def shops(count=1, lead_time=2, run=None, **settings):
    """Each is sized on the true law and has a source that is never short, so it keeps its risk."""
    names = [f"shop {number}" for number in range(count)]
    demand = {"law": "normal", "mean": 1000, "sd": 200}
    return {
        "format": 1,
        "run": {"periods": 120, "warmup": 20, "replications": 20} | (run or {}),
        "defaults": {"risk": 0.05, "holding_cost": 1} | settings,
        "plants": {name: {} for name in names},
        "markets": {f"at {name}": {"at": name, "item": "x", "demand": demand} for name in names},
        "links": {name: {"to": name, "items": ["x"], "lead_time": lead_time} for name in names},
    }


def warned(command, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        command(*arguments, workers=1, **options)
    return "\n".join(str(each.message) for each in caught)


def with_risks(results, risks):
    """The same results, had these been the risks of each scheme, replication and stock."""
    table = results.replications.copy()
    table.loc[table["stockout_risk"].notna(), "cycle_risk"] = np.ravel(risks)
    return tierflow.Results(results.record, results.tables | {"replications": table})


@pytest.mark.parametrize(
    ("risks", "is_missed"),
    [
        ([0.14, 0.15, 0.16], True),  # 15% ± 2.5, since t is 4.303
        ([0.05, 0.15, 0.25], False),  # the same mean, ± 25
        ([0.0549, 0.055, 0.0551], False),  # beyond noise, but much the same as 5%
    ],
)
def test_a_promise_is_judged_by_the_interval_and_not_by_the_mean(risks, is_missed):
    results = with_risks(tierflow.run(shops(), replications=3, workers=1), risks)
    assert results.finding.startswith("A promised risk is missed") == is_missed
    assert ("None of its stocks clearly misses" in results.finding) != is_missed


def test_among_many_stocks_those_that_chance_puts_above_their_promise_are_no_alarm():
    """All run at the most that counts as kept, so about 5 of 200 intervals lie above it."""
    results = tierflow.run(shops(200, run={"periods": 30}), workers=1)
    risks = np.random.default_rng(0).normal(0.0625, 0.01, (20, 200))
    lows = risks.mean(axis=0) - 2.093 * risks.std(axis=0, ddof=1) / 20**0.5
    assert (lows > 0.0625).any()
    assert not with_risks(results, risks)._cautions.misses(0)
    risks[:, 7] += 0.05
    assert '"x" at "shop 7" is short in 11%' in with_risks(results, risks).finding


def test_a_level_sized_on_the_wrong_variance_is_warned_of():
    """With rho = 0.8, three days vary 2.5 times as much as a forecast of single days allows."""
    scenario = shops(forecast={"method": "smoothing", "gamma": 0.01})
    scenario["markets"]["at shop 0"]["demand"]["rho"] = 0.8
    assert 'a promised risk is missed: "x" at "shop 0"' in warned(tierflow.run, scenario)


@pytest.mark.parametrize("replications", [1, 2, 30])
@pytest.mark.long
def test_stocks_that_keep_their_promise_from_a_settled_start_raise_nothing(replications):
    assert not warned(tierflow.run, shops(30), replications=replications)


@pytest.mark.long
def test_a_chain_that_keeps_its_promises_raises_nothing():
    assert not warned(tierflow.run, THREE_TIERS, "planning-bom", replications=40)


@pytest.mark.parametrize(
    ("settings", "risks", "is_free", "has_winner"),
    [
        ({}, (0.05, 0.5), True, False),
        ({"backlog_cost": 1}, (0.05, 0.5), False, False),
        ({}, (0.3, 0.45), True, True),
        ({}, (0.5, 0.05), True, True),  # the cheaper one is also the better
        ({}, (0.5, 0.5), False, True),
        ({}, (0.001, 0.05), False, True),  # both within the promise
    ],
)
def test_shortages_that_differ_between_schemes(settings, risks, is_free, has_winner):
    results = tierflow.compare(shops(**settings), "orders,demand", workers=1)
    results = with_risks(results, np.outer(risks, np.linspace(0.95, 1.05, 20)))
    results.replications.loc[results.replications["scheme"] == "demand", "cost"] /= 2
    assert ("cost nothing" in results.finding) == is_free
    assert ("demand costs least" in results.finding) == has_winner


START = {"periods": 100, "warmup": 0}


@pytest.mark.parametrize(
    ("scenario", "said"),
    [
        # 20 days' surplus is used up evenly, which adds 2,000 to a mean stock of about 570.
        (shops(run=START, initial=20_000), 'mean stock at "shop 0" more than twice'),
        (shops(run=START, initial=1_000_000), "lives on its initial stock"),
        (shops(run=START, lead_time=20, initial=0), 'at "shop 0"'),
        (shops(run=START, lead_time=60), "even flow of orders under way"),
    ],
)
def test_a_start_that_shows_is_warned_of_with_a_warm_up_that_mends_it(scenario, said):
    results = tierflow.run(scenario, workers=1)
    headline, caution, *_ = results.finding.splitlines()
    assert headline.startswith("The warm-up is too short")
    assert said in caution
    warmup, periods = (int(w.strip(".")) for w in caution.split()[-5::4])
    longer = {"run.warmup": warmup, "run.periods": periods}
    assert "warm-up" not in warned(tierflow.run, scenario, set=longer)


@pytest.mark.parametrize(
    "pattern", [{"trend": 20}, {"season": [0.5, 1, 1.5]}, {"step": {"day": 40, "by": 2000}}]
)
def test_demand_that_moves_is_not_taken_for_a_start(pattern):
    scenario = shops()
    scenario["markets"]["at shop 0"]["demand"] |= pattern
    assert "warm-up" not in warned(tierflow.run, scenario)


@pytest.mark.long
def test_the_start_is_judged_alike_in_any_batches():
    scenario = shops(run=START | {"replications": 150}, initial=8000)
    whole, split = (tierflow.run(scenario, workers=n).record["starts"] for n in (1, 2))
    assert whole == split != []


def test_a_folder_with_no_judgement_stored_is_judged_from_what_it_has(tmp_path):
    keys = {"run.periods": 160, "run.replications": 4, "lines.table-line.initial": 9000}
    tierflow.compare(CASES / "furniture.toml", "orders,demand", set=keys, out=tmp_path / "r")
    record = json.loads((tmp_path / "r" / "run.json").read_text(encoding="utf-8"))
    del record["starts"]
    (tmp_path / "r" / "run.json").write_text(json.dumps(record), encoding="utf-8")
    stocks = tmp_path / "r" / "stocks.parquet"
    pd.read_parquet(stocks).drop(columns="shortage_cost").to_parquet(stocks)
    headline = tierflow.Results.read(tmp_path / "r").finding.splitlines()[0]
    assert all(words in headline for words in ("warm-up", "promised risk", "cost nothing"))
