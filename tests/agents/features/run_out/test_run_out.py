"""Markets whose demand ends for good, and the stock that this leaves behind."""

import json

import numpy as np
import pytest

from tierflow import Model, run

SCHEMES = ["orders", "demand", "schedule", "planning-bom", "two-level"]
STEADY = {"law": "uniform", "low": 10, "high": 10}


def chain(probability=0.1, periods=20, **market):
    """A shop, a maker and its raw material."""
    return {
        "format": 1,
        "run": {"periods": periods, "replications": 40},
        "defaults": {"obsolete_cost": 3},
        "markets": {
            "town": {
                "at": "shop",
                "item": "A",
                "demand": {"law": "poisson", "mean": 30},
                "run_out": {"probability": probability},
                **market,
            }
        },
        "plants": {"shop": {}, "maker": {"makes": {"A": {"time": 2, "uses": {"raw": 2}}}}},
        "links": {
            "goods": {"from": "maker", "to": "shop", "items": ["A"], "lead_time": 1},
            "raw": {"to": "maker", "items": ["raw"], "lead_time": 3},
        },
    }


def daily(results, site, item, column):
    rows = results.trace.query("site == @site and item == @item")
    return rows.pivot(index="period", columns="replication", values=column).to_numpy()


def test_demand_survives_each_week_with_the_stated_probability():
    scenario = chain(periods=21, run_out={"probability": 0.2, "days": 7})
    model = Model(scenario, replications=4000, trace=0)
    model.run_model()
    alive = (model.state().query("site == 'shop'")["demand"] > 0).mean()
    assert alive == pytest.approx(0.8**3, abs=3 * 0.5 / 4000**0.5)


def test_a_base_stock_is_written_off_whole_and_costed():
    scenario = chain(0.05, demand=STEADY)
    scenario["plants"]["shop"] = {"policy": {"rule": "base-stock", "level": 100}}
    results = run(scenario, trace=40)
    ended_early = daily(results, "shop", "A", "demand")[-2] == 0
    lived = daily(results, "shop", "A", "demand")[0] > 0
    shop = results.replications.query("site == 'shop' and item == 'A'")
    # The last day's sales are never reordered.
    assert set((20 * shop["obsolete"][ended_early & lived]).round(9)) == {90}
    assert not shop["obsolete"][daily(results, "shop", "A", "demand")[-1] > 0].any()
    np.testing.assert_allclose(shop["cost"], 3 * shop["obsolete"])


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_faces_the_same_run_outs_and_leaves_nothing_behind(scheme):
    scenario = chain(periods=30, firm_horizon=2)
    scenario["links"]["goods"]["due"] = 4
    results = run(scenario, scheme, trace=40)
    demand = daily(results, "shop", "A", "demand")
    np.testing.assert_array_equal(demand, daily(run(scenario, trace=40), "shop", "A", "demand"))
    long_dead = demand[15] == 0
    assert long_dead.sum() > 20
    for stock in ("shop", "A"), ("maker", "A"), ("maker", "raw"):
        assert not daily(results, *stock, "ordered")[20:, long_dead].any()
        for column in "stock", "backlog":
            assert not daily(results, *stock, column)[-1, long_dead].any()


def test_nothing_is_written_off_that_an_order_under_way_needs():
    scenario = chain(demand=STEADY)
    scenario["links"]["goods"]["order_delay"] = 3
    assert not run(scenario, trace=40).trace["backlog"].any()


def test_firm_days_are_served_and_need_no_write_off():
    results = run(chain(periods=30, firm_horizon=8), trace=40)
    later = daily(results, "shop", "A", "demand")[8] > 0
    totals = results.replications.query("site == '*'")
    assert not totals["obsolete"][later].any()
    assert not results.trace["backlog"].any()


@pytest.mark.parametrize("scheme", ["planning-bom", "two-level"])
def test_a_shared_input_lives_on_at_the_size_of_the_demand_that_is_left(scheme):
    scenario = chain(0.5, periods=40, demand=STEADY)
    scenario["markets"]["port"] = {"at": "maker", "item": "B", "demand": STEADY}
    scenario["plants"]["maker"]["makes"]["B"] = {"time": 1, "uses": {"raw": 1}}
    scenario["defaults"]["risk"] = 0.5
    results = run(scenario, scheme, trace=40)
    assert not results.replications.query("item == 'raw'")["obsolete"].any()
    assert (daily(results, "maker", "raw", "ordered")[-1] == 10).all()
    assert not daily(results, "maker", "raw", "stock")[-1].any()


def test_a_planning_bom_tells_of_the_end_once_as_soon_as_it_is_firm():
    results = run(chain(periods=60, firm_horizon=3), trace=40)
    last_days = np.count_nonzero(daily(results, "shop", "A", "demand"), axis=0)
    told = results.messages.query("kind == 'survival'").sort_values("replication")
    assert list(told["day"]) == list(np.maximum(last_days - 1, 1))


def test_the_notice_is_logged_once_on_the_first_day_without_demand():
    results = run(chain(0.3), "orders")
    (notice,) = results.messages.query("kind == 'run-out'").itertuples()
    assert notice.day == 1 + np.count_nonzero(daily(results, "shop", "A", "demand"))
    assert (notice.receiver, json.loads(notice.content)) == ("maker", {"ended": {"A": 1}})
