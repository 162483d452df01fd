"""The finding claims what the replications show, and no more."""

import numpy as np
import pytest

import tierflow
from tierflow.runs.results.estimate import Estimate
from tierflow.runs.wording import number, percent


@pytest.fixture
def finding(shop):
    """The finding of a comparison in which the network's totals are these."""

    def of(orders, demand, served=(1, 1)):
        count = len(orders)
        results = tierflow.compare(shop, "orders,demand", replications=count, workers=1)
        table = results.replications.copy()
        table.loc[table["site"] == "*", "stock"] = [*orders, *demand]
        table.loc[table["site"] == "*", "customer_fill_rate"] = np.repeat(served, count)
        return tierflow.Results(results.record, results.tables | {"replications": table}).finding

    return of


def test_a_difference_is_paired_so_that_shared_noise_does_not_hide_it(finding):
    text = finding([100, 200, 300], [51, 150, 249])
    assert text.startswith("demand holds least stock, 25% less than orders.")
    # The gaps are 49, 50 and 51, and t is 4.303 at two degrees of freedom: 4.303 / √3 = 2.48.
    assert "50.0 ± 2.5 (25%) less than orders. The difference is beyond noise." in text


def test_a_difference_within_noise_names_no_winner(finding):
    text = finding([100, 200, 300], [130, 150, 290])
    assert text.startswith("No scheme is ahead on stock: the differences are within noise.")


def test_equal_schemes_are_called_equal(finding):
    assert finding([1, 2, 3], [1, 2, 3]).startswith("Every scheme gives the same stock.")


def test_less_stock_at_the_price_of_service_is_said_in_the_headline(finding):
    headline, *rest = finding([100, 200, 300], [51, 150, 249], (0.99, 0.6)).splitlines()
    assert headline.endswith("but serves worse.")
    assert "orders serves better, by 39 percentage points" in rest[-1]


def test_one_replication_claims_nothing_about_noise(finding):
    text = finding([100], [50])
    assert text.startswith("In one replication, demand holds least stock")
    assert "any difference may be chance" in text
    assert "noise" not in text


def test_cost_ranks_the_schemes_and_a_shortage_without_a_price_is_pointed_out(shop):
    def finding(**costs):
        return tierflow.compare(shop | {"defaults": costs}, "orders,demand", workers=1).finding

    assert "weigh service too" in finding(holding_cost=1)
    priced = finding(holding_cost=1, backlog_cost=9)
    assert "cost" in priced.splitlines()[0]
    assert "weigh service too" not in priced


def test_a_stopped_foundry_is_found_to_break_its_promise(made):
    assert "run short more often, beyond noise" in made("compare")[0].finding


def test_orders_that_run_away_are_a_caution_in_the_rebuilt_report_too(shop, tmp_path):
    wild = {"defaults.forecast": {"method": "smoothing", "gamma": 1}, "run.periods": 60}
    wild |= {"links.link 0.lead_time": 30, "plants.works.makes.crate.time": 30}
    with pytest.warns(tierflow.TierflowWarning, match="run away"):
        tierflow.run(shop, "orders", set=wild, out=tmp_path / "out")
    assert "Orders ran away under orders. Those for crate at works" in (
        tierflow.report(tmp_path / "out").finding
    )


def test_numbers_are_rounded_without_turning_a_shortage_into_none():
    assert [percent(share) for share in (0, 0.000012, 0.25, 0.99996, 1)] == [
        *("0%", "0.0012%", "25%", "99.996%", "100%")
    ]
    assert [number(value) for value in (1234.5678, 0.012345, np.nan)] == ["1,235", "0.0123", "–"]
    assert Estimate(1, 0.996, 1).text(is_share=True) == "100.00% (99.60 to 100.00)"


def test_a_bullwhip_that_one_replication_makes_comes_with_its_interval(shop):
    results = tierflow.run(shop, replications=3, workers=1)
    table = results.replications.copy()
    table["order_variance"] = table["replication"].map({0: 1.0, 1: 1.0, 2: 31.0})
    table[["end_variance", "end_demand", "ordered"]] = 1.0
    text = tierflow.Results(results.record, results.tables | {"replications": table}).finding
    # The standard error is 10, and t is 4.303.
    assert "The highest bullwhip is 11 (0 to 54)" in text


@pytest.mark.parametrize(
    ("costs", "served", "is_said"),
    [
        ({"backlog_cost": 9}, (0.99, 0.6, 0.6), True),
        ({"backlog_cost": 9}, (0.6, 0.99, 0.6), False),  # cost has weighed the rival's service
        ({}, (0.6, 0.99, 0.6), True),
        ({}, (0.6, 0.6, 0.99), False),
    ],
)
def test_the_cheapest_scheme_is_said_to_serve_worse(shop, costs, served, is_said):
    scenario = shop | {"defaults": {"holding_cost": 1} | costs}
    results = tierflow.compare(scenario, "orders,demand,schedule", workers=1)
    table = results.replications.copy()
    table.loc[table["site"] == "*", "cost"] = np.repeat([30, 20, 10], 3)
    table.loc[table["site"] == "*", "customer_fill_rate"] = np.repeat(served, 3)
    text = tierflow.Results(results.record, results.tables | {"replications": table}).finding
    assert text.splitlines()[0].endswith("but serves worse.") == is_said
    assert ("serves better" in text) == (max(served) > served[-1])
