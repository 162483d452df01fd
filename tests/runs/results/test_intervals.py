import math

import numpy as np
import pytest
from scenario_files import CASES
from scipy import stats
from shops import base_stock, link, market, replay, shop

import tierflow
from tierflow.runs.results.intervals import differences, gamma_bound, metric_interval, summarise

POISSON = {"law": "poisson", "mean": 4}


def rows(summary):
    return summary.query("site == 'shop' and item == 'A'").set_index("metric")


def test_a_common_metric_has_students_interval():
    results = tierflow.run(shop(POISSON, periods=10, replications=12, **base_stock(12)))
    values = results.replications.query("site == 'shop' and item == 'A'")["stock"]
    found = rows(results.summary).loc["stock", ["ci_low", "ci_high"]]
    assert tuple(found) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())


def test_an_interval_stops_at_0_only_if_the_values_do():
    _, low, _ = metric_interval("cost", np.array([[0.0, -3], [0, -2], [9, -1]]), 0)
    assert low == pytest.approx([0, -2 - 4.3027 / 3**0.5], abs=1e-4)


def test_no_shortage_seen_gives_the_poisson_bound_on_spells():
    scenario = shop(POISSON, periods=50, replications=20, lead_time=2, **base_stock(100))
    results = tierflow.compare(scenario, "orders,demand")
    found = rows(results.summary.query("scheme == 'orders'"))
    bound = -math.log(0.025) * 3 / (50 * 20)  # a spell lasts the window of 3 days
    assert tuple(found.loc["stockout_risk", "mean":]) == pytest.approx((0, 0, bound))
    assert found.loc["backlog", "ci_high"] > 0
    assert found.loc["fill_rate", "ci_low"] < 1 == found.loc["fill_rate", "ci_high"]
    gap = rows(results.differences).loc["stockout_risk", "mean":]
    assert tuple(gap) == pytest.approx((0, -bound, bound))


def test_a_shortage_that_is_certain_has_no_width():
    scenario = shop(replay([1, 9, 1, 1]), replications=3, **base_stock(5))
    scenario["markets"]["city"] = market("shop", POISSON, "B")
    scenario["links"]["other"] = link("shop", 1, item="B")
    risk = rows(tierflow.run(scenario).summary).loc["stockout_risk"]
    assert 0 < risk["ci_low"] == risk["mean"] == risk["ci_high"]


def test_a_cost_allows_for_a_dear_shortage_that_was_not_seen():
    def cost(**price):
        scenario = shop(POISSON, 50, 20, **base_stock(30, holding_cost=1, **price))
        found = rows(tierflow.run(scenario).summary)
        assert found.loc["backlog", "mean"] == 0
        return found.loc["cost"], found.loc["stock"]

    free, stock = cost()
    assert tuple(free["mean":]) == tuple(stock["mean":])
    dear, _ = cost(backlog_cost=1000)
    # At least 3.69 shortages of one unit for one day, in 1,000 days.
    assert dear["ci_low"] == stock["ci_low"] and dear["ci_high"] > dear["mean"] + 3.69


def test_a_skewed_quantity_is_opened_on_its_long_side_alone():
    values = np.array([100.0] * 97 + [110.0] * 3)
    low, high = stats.ttest_1samp(values, 0).confidence_interval()
    # Three events of a weight of 0.1, whose exact Poisson limit is 8.77.
    assert metric_interval("cost", values, 0)[1:] == pytest.approx((low, 100.877), abs=0.02)
    assert metric_interval("cost", 200 - values, 0)[1:] == pytest.approx(
        (99.123, 200 - low), abs=0.02
    )
    assert high < 100.7


def test_a_difference_in_service_that_every_replication_shows_has_students_interval():
    stop = {"disruptions": [{"plant": "panel-works", "day": 210, "days": 15}]}
    results = tierflow.compare(CASES / "furniture.toml", "orders,planning-bom", set=stop, trace=0)
    totals = results.replications.query("site == '*'")["product_fill_rate"].to_numpy()
    first, second = totals.reshape(2, 50)
    assert abs(np.sign(second - first).sum()) == 50
    gaps = results.differences.query("site == '*'").set_index("metric")
    expected = stats.ttest_rel(second, first).confidence_interval()
    assert tuple(gaps.loc["product_fill_rate", "ci_low":]) == pytest.approx(expected)
    assert np.prod(gaps.loc["customer_fill_rate", "ci_low":]) > 0


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("gaps", "is_clear"), [([1] * 49 + [900], True), ([1] * 5 + [0] * 45, False)]
)
def test_many_differences_of_one_sign_are_beyond_noise_whatever_their_sizes(gaps, is_clear, sign):
    table = tierflow.compare(shop(POISSON, 2, 50), "orders,demand").replications
    table["stockout_risk"] = 0.0
    scheme = "demand" if sign > 0 else "orders"
    is_here = (table["scheme"] == scheme) & (table["site"] == "shop") & (table["item"] == "A")
    table.loc[is_here, "stockout_risk"] = np.array(gaps) / 1e4
    found = rows(differences(table)).loc["stockout_risk"]
    assert (found["ci_low"] * found["ci_high"] > 0) == is_clear
    assert found["ci_low"] < found["mean"] == pytest.approx(sign * np.mean(gaps) / 1e4)


def test_the_gamma_bound_is_the_published_one():
    # Down's syndrome at fifth and later births, as the R package dsrTest reports it by the
    # method of Fay and Feuer (1997).
    cases = np.array([0, 8, 63, 112, 262, 295])
    births = np.array([327, 30666, 123419, 149919, 104088, 34392])
    standard = np.array([319933, 931318, 786511, 488235, 237863, 61313])
    weights = 1e5 * standard / standard.sum() / births
    assert gamma_bound(weights @ cases, weights**2 @ cases, weights.max()) == pytest.approx(
        188.30017
    )


@pytest.mark.parametrize("level", [20, 24])
def test_intervals_cover_a_rare_risk_where_students_do_not(level):
    """The day ends short if the demand of three days, Poisson of mean 12, passes the level."""
    risk, studies, each = stats.poisson.sf(level, 12), 60, 5
    scenario = shop(POISSON, 55, studies * each, warmup=5, lead_time=2, **base_stock(level))
    results = tierflow.run(scenario, trace=0)
    table = results.replications.query("site == 'shop' and item == 'A'")
    table = table[["scheme", "replication", "site", "item", "stock", "stockout_risk"]]
    ours = students = 0
    for _, study in table.groupby(table["replication"] // each):
        found = rows(summarise(study, results.tables["spells"])).loc["stockout_risk"]
        ours += found["ci_low"] <= risk <= found["ci_high"]
        students += abs(found["mean"] - risk) <= 2.776 * study["stockout_risk"].sem()
    assert students < 0.95 * studies <= ours
