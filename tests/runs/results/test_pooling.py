"""Ratios are taken of sums over all replications, and are the same wherever they are shown."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scenario_files import CASES, SCENARIOS
from scipy import stats
from shops import base_stock, link, market, network, replay, shop

import tierflow
from tierflow.runs.results.intervals import metric_interval, summarise
from tierflow.runs.results.pooling import pooled

LUMPY = {"law": "negative-binomial", "mean": 0.2, "sd": 2}


def figures(table, metric, site="*", item="*"):
    rows = table[(table["metric"] == metric) & (table["site"] == site) & (table["item"] == item)]
    return rows[["mean", "ci_low", "ci_high"]].to_numpy().squeeze()


@pytest.mark.parametrize(("periods", "replications"), [(120, 3600), (385, 1000)])
def test_a_lumpy_fill_rate_is_the_same_at_any_length(periods, replications):
    scenario = tierflow.load(CASES / "lumpy-fill.toml", {"run.periods": periods})
    summary = tierflow.run(scenario, replications=replications, trace=0, workers=1).summary
    for place in [("fill_rate", "shop", "a"), ("fill_rate",), ("customer_fill_rate",)]:
        _, low, high = figures(summary, *place)
        assert 0.79 < low < 0.8261 < high < 0.86


def test_bullwhip_is_not_biased_by_a_short_run():
    brief = {"run.warmup": 20, "run.periods": 25}
    results = tierflow.run(SCENARIOS / "moving-average.toml", replications=8000, set=brief, trace=0)
    found = results.summary.query("metric == 'bullwhip'").iloc[0]
    assert 2.45 < found["ci_low"] < 2.5 < found["ci_high"] < 2.55


def test_the_standard_error_of_a_ratio_is_the_jackknifes():
    above, below = np.array([3.0, 8, 1, 9, 4, 7]), np.array([2.0, 9, 3, 5, 5, 4])
    without_one = (above.sum() - above) / (below.sum() - below)
    half = stats.t.ppf(0.975, 5) * (5 * without_one.var()) ** 0.5
    expected = 32 / 28 + np.array([0, -half, half])
    assert metric_interval("bullwhip", pooled(above, below), 0) == pytest.approx(expected)


def test_the_files_the_precision_the_terminal_and_the_report_agree(cli, tmp_path):
    case, out = CASES / "lumpy-fill.toml", tmp_path / "out"
    options = "--replications", 64, "--precision", "fill_rate=0.04", "--set", "run.periods=120"
    _, said, _ = cli("run", case, *options, "--out", out)
    mean, low, high = figures(pd.read_csv(out / "summary.csv"), "fill_rate")
    results = tierflow.Results.read(out)
    assert results.replications["fill_rate"].mean() > mean + 0.05
    assert max(high - mean, mean - low) <= 0.04
    assert f"{mean:.5g}, from {low:.5g} to {high:.5g}" in said and f"{mean:.2%}" in said
    assert results.tiers["fill_rate"].item() == pytest.approx(mean)
    point = results.figures["stock-service"].data[0]
    drawn = (
        point.y[0],
        point.y[0] - point.error_y.arrayminus[0],
        point.y[0] + point.error_y.array[0],
    )
    assert drawn == pytest.approx((mean, low, high))


def test_a_difference_is_that_of_the_two_pooled_estimates():
    scenario = shop(LUMPY, 40, 60, lead_time=2)
    scenario["plants"]["works"] = {"makes": {"A": {"time": 3}}}
    scenario["links"]["supply"]["from"] = "works"
    results = tierflow.compare(scenario, "orders,planning-bom", set={"defaults.risk": 0.05})
    means = results.summary.pivot(index=["site", "item", "metric"], columns="scheme", values="mean")
    found = results.differences.set_index(["site", "item", "metric"])["mean"]
    assert found["works", "A", "fill_rate"]
    expected = (means["planning-bom"] - means["orders"])[found.index]
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_a_tier_has_its_worst_stocks_risk_and_bullwhip_and_the_fill_rate_of_all_its_demand():
    scenario = network(
        4,
        markets={
            "town": market("shop", replay([1, 9, 1, 1])),
            "city": market("store", replay([2, 2, 2, 4])),
        },
        plants={"shop": base_stock(5), "store": base_stock(9)},
        links={"supply": link("shop", 0), "other": link("store", 0)},
    )
    tier = tierflow.run(scenario).tiers.iloc[0]
    # The shop lacks 4 of 9 on one day, and the store nothing. Each orders what it sold yesterday.
    assert (tier["stockout_risk"], tier["fill_rate"]) == pytest.approx((1 / 4, 1 - 4 / 22))
    results = tierflow.run(scenario, set={"run.warmup": 1})
    assert results.tiers["bullwhip"].item() == pytest.approx(1)  # the store's orders are level


def test_results_with_no_denominators_keep_the_means_of_their_files(tmp_path):
    stored = Path(__file__).parents[2] / "stored" / "format-1" / "results"
    results = tierflow.Results.read(shutil.copytree(stored, tmp_path / "results"))
    written = pd.read_csv(stored / "summary.csv")
    np.testing.assert_allclose(results.summary["mean"], written["mean"])
    assert "averaged" in tierflow.report(tmp_path / "results").path.read_text(encoding="utf-8")

    table = tierflow.run(shop(LUMPY, 40, 30, **base_stock(1))).replications
    own = table.query("site == '*'")["fill_rate"]
    found = figures(summarise(table.loc[:, :"customer_fill_rate"]), "fill_rate")[0]
    assert found == pytest.approx(own.mean())
