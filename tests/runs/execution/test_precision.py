import math

import pytest
from experiments import assert_identical
from shops import base_stock, constant, shop

import tierflow
from tierflow import InputError, TierflowWarning

POISSON = {"law": "poisson", "mean": 4}
SHOP = shop(POISSON, periods=20, **base_stock(12))
NEVER_SHORT = shop(POISSON, periods=20, **base_stock(100))


def row(results, metric, site="shop", item="A"):
    return results.summary.set_index(["site", "item", "metric"]).loc[site, item, metric]


def count(results):
    return results.replications["replication"].nunique()


def test_it_takes_about_the_replications_that_the_variance_calls_for():
    results = tierflow.run(SHOP, precision="shop/A/demand=0.02")
    needed = 1.96**2 * (4 / 20) / 0.02**2
    assert 0.9 * needed < count(results) < 1.5 * needed
    assert row(results, "demand")["ci_high"] - row(results, "demand")["mean"] <= 0.02


def test_the_results_are_those_of_asking_for_that_many_outright():
    results = tierflow.run(SHOP, precision="stock=0.5%")
    assert results.record["scenario"]["run"]["replications"] == count(results) > 64
    assert_identical(results, tierflow.run(SHOP, replications=count(results)))


def test_every_setting_goes_on_until_the_least_precise_is_done():
    results = tierflow.sweep(SHOP, {"markets.town.demand.mean": [1, 4]}, precision="demand=2%")
    rows = results.summary.query("metric == 'demand'")
    assert ((rows["ci_high"] - rows["mean"]) <= 0.02 * rows["mean"]).all()
    assert results.replications.groupby("markets.town.demand.mean").size().nunique() == 1


def test_seeing_no_shortage_is_not_precision():
    results = tierflow.run(NEVER_SHORT, precision="stockout_risk=0.001")
    assert count(results) * 20 >= -math.log(0.025) / 0.001
    assert 0 == row(results, "stockout_risk")["mean"] < row(results, "stockout_risk")["ci_high"]


def test_it_gives_up_aloud_at_the_most_replications():
    with pytest.warns(TierflowWarning, match="stopped at 100 replications.*never seen"):
        results = tierflow.run(NEVER_SHORT, precision="stockout_risk=10%", max_replications=100)
    assert count(results) == 100 and results.record["precision"]["reached"] is False


@pytest.mark.parametrize(
    ("precision", "said"),
    [
        ("0.01", "is not METRIC=MARGIN"),
        ("stock=0", "a margin above 0"),
        ("stok=1%", 'Did you mean "stock"'),
        ("shop/B/stock=1%", '"shop/B" has no stock'),
        ("bullwhip=1%", "bullwhip is undefined"),
        ("cost=1%", "cost is always 0"),
    ],
)
def test_a_precision_that_means_nothing_is_refused(tmp_path, precision, said):
    with pytest.raises(InputError, match=said):
        tierflow.run(shop(constant(4), periods=3), precision=precision, out=tmp_path / "out")
    assert not any(tmp_path.iterdir())
