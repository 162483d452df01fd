"""Schemes that are tuned compare fairly."""

import warnings

import numpy as np
import pandas as pd
import pytest
from experiments import assert_identical
from searches import CASES, LEVEL, fill_rate, newsvendor, tuned, two_tiers

import tierflow
from tierflow.runs.scenarios import example_names
from tierflow.runs.studies.trials import Trials

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")


def test_a_scheme_that_cannot_reach_the_common_service_does_not_lower_it():
    results = tuned(newsvendor(backlog_cost=1), "orders,central", budget=20, vary={LEVEL: (22, 30)})
    equal = results.record["equal_service"]
    assert equal["service"] == pytest.approx(fill_rate(22), abs=0.005)
    assert equal["costs"]["central"] is None and "no setting of central" in results.finding


def test_a_supplier_ignores_a_signal_that_misleads_it():
    results = tuned(two_tiers(inflation=2), "orders,planning-bom", budget=80)
    keys = results.tuning.query("scheme == 'planning-bom'").set_index("key")
    assert keys.loc["links.out.sharing", "best"] == "orders"
    orders, told = results.mean("cost").loc["*", "*"]
    assert told <= orders * 1.01


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    out = tmp_path_factory.mktemp("tuned") / "out"
    with warnings.catch_warnings(action="ignore"):
        return tierflow.tune(two_tiers(), "orders,planning-bom", budget=80, workers=1, out=out), out


def test_each_tuned_file_repeats_its_part_of_the_results(compared):
    results, out = compared
    assert list(pd.read_csv(out / "tuning.csv")) == ["scheme", "key", "start", "best"]
    for scheme in "orders", "planning-bom":
        again = tierflow.run(out / "tuned" / f"{scheme}.toml")
        assert again.mean("cost")[scheme].equals(results.mean("cost")[scheme])
    assert tierflow.report(out).finding == results.finding


def test_the_report_has_a_curve_for_each_scheme_and_the_saving_at_equal_service(compared):
    results, _ = compared
    assert [line.name for line in results.figures["cost-service"].data] == [
        "orders",
        "planning-bom",
    ]
    equal, costs = results.record["equal_service"], []
    for _, curve in results.curves.groupby("scheme", sort=False):
        lates = np.log(1 - curve["service"].to_numpy()[::-1])
        assert len(curve) > 4 and lates.min() <= np.log(1 - equal["service"])
        costs.append(np.interp(np.log(1 - equal["service"]), lates, curve["cost"][::-1]))
    saving, low, _ = equal["savings"]["planning-bom"]
    assert saving == pytest.approx(costs[0] - costs[1], rel=0.02) and low > 0
    assert "planning-bom saves" in results.finding


def test_workers_change_nothing(compared):
    results = tierflow.tune(two_tiers(), "orders,planning-bom", budget=80, workers=2)
    assert results.record["tuning"] == compared[0].record["tuning"]
    assert_identical(results, compared[0])


def test_a_search_that_is_cut_short_resumes_where_it_was(compared, tmp_path, monkeypatch):
    rounds, simulate = [], Trials._simulated

    def counted(*given):
        rounds.append(None)
        if len(rounds) == 12:
            raise KeyboardInterrupt
        return simulate(*given)

    monkeypatch.setattr(Trials, "_simulated", counted)
    options = {"budget": 80, "workers": 1, "out": tmp_path / "out", "resume": True}
    with pytest.raises(KeyboardInterrupt):
        tierflow.tune(two_tiers(), "orders,planning-bom", **options)
    with pytest.raises(tierflow.InputError, match="differs in: budget"):
        tierflow.tune(two_tiers(), "orders,planning-bom", **options | {"budget": 81})
    resumed = tierflow.tune(two_tiers(), "orders,planning-bom", **options)
    assert resumed.record["tuning"] == compared[0].record["tuning"]
    with_resume = len(rounds) - 12
    read_back = tierflow.tune(two_tiers(), "orders,planning-bom", **options)
    assert len(rounds) == 12 + with_resume and read_back.scenarios == resumed.scenarios
    tierflow.tune(two_tiers(), "orders,planning-bom", budget=80, workers=1)
    assert len(rounds) - 12 - with_resume == 11 + with_resume


def test_a_stock_whose_shortage_is_free_keeps_its_settings():
    results = tuned(CASES / "capacitated.toml", "planning-bom", set={"run.periods": 300})
    assert list(results.tuning["key"]) == ["plants.works.risk"]
    assert "Not tuned" in results.finding
    assert results.mean("cost").loc["*", "*"].item() == pytest.approx(35.96, rel=0.01)


def test_compare_points_to_tune_where_it_is_unfair(cli):
    _, shown, warned = cli("compare", CASES / "furniture.toml", "--replications", 10)
    assert "tierflow tune" in shown and "tierflow tune" in warned


@pytest.mark.long
@pytest.mark.parametrize("name", [*example_names(), "furniture.toml", "capacitated.toml"])
def test_a_scheme_that_tells_more_never_costs_significantly_more(name):
    service = 0.95 if name in ("silent-plant", "two-level-platform") else None
    source = CASES / name if "." in name else name
    results = tuned(source, "orders,demand,schedule,planning-bom", service=service, budget=150)
    totals = results.replications.query("site == '*'")
    costs = totals.pivot(index="replication", columns="scheme", values=results.record["objective"])
    for more, less in ("demand", "orders"), ("schedule", "orders"), ("planning-bom", "schedule"):
        gaps = costs[more] - costs[less]
        assert gaps.mean() <= 2 * np.nan_to_num(gaps.sem())
