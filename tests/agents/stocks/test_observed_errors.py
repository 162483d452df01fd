"""Stocks that size on the errors of their forecasts keep their promise, and not by stock alone."""

import gc
import tracemalloc
from itertools import product

import numpy as np
import pytest
from real_sales import histories, largest, second_half
from scenario_files import CASES
from scipy import stats
from shops import constant, days, link, market, mean, network, shop

import tierflow
from tierflow.runs.validation.forecasts import DEMANDS, RISKS, SCHEMES, achieved
from tierflow.runs.validation.information import serial

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")

NORMAL = {"law": "normal", "mean": 100, "sd": 10}
PAIRS = list(product(DEMANDS, SCHEMES))


def run(scenario, sharing=None, trace=0, **settings):
    return tierflow.run(scenario, sharing, set={"format": 2, **settings}, trace=trace, workers=1)


def kept(risk, promise):
    return 0.6 * promise <= risk <= 1.4 * promise


@pytest.mark.parametrize(
    ("demand", "scheme", "risk", "tier"),
    [(*pair, RISKS[(n + n // 3) % 3], 1 + (n // 2) % 3) for n, pair in enumerate(PAIRS)],
)
def test_a_supplier_keeps_its_promise(demand, scheme, risk, tier):
    assert kept(achieved(demand, scheme, risk, tier), risk)


@pytest.mark.long
@pytest.mark.parametrize(("demand", "scheme"), PAIRS)
def test_so_it_does_at_every_tier_and_risk(demand, scheme):
    for risk, tier in product(RISKS, (1, 2, 3)):
        assert kept(achieved(demand, scheme, risk, tier), risk), (risk, tier)


@pytest.mark.parametrize("risk", [0.05, 0.01])
def test_on_real_sales_it_is_kept_at_no_more_cost(real_data, risk):
    ratios = []
    for name, history in histories(real_data).items():
        (_, textbook), (ratio, cost) = (second_half(history, risk, version) for version in (1, 2))
        assert ratio <= 2 and cost <= 1.1 * textbook, name
        ratios.append(ratio)
    assert np.median(ratios) <= 1.3


@pytest.mark.parametrize("sharing", ["orders", "planning-bom", "central"])
@pytest.mark.parametrize("watch", [{}, {"detection": {"limits": "errors"}}])
def test_a_line_that_replays_real_sales_stays_near_its_promise(real_data, sharing, watch):
    sales = largest(histories(real_data)["bakery"], 6)
    first = sales.iloc[:80].mean()
    line = {
        "volume": round(first.sum()),
        "stations": {"counter": (first / first.sum()).to_dict()},
        "history": {"values": sales.to_dict("list")},
        "risk": 0.05,
    }
    links = {"supply": {"to": "shop", "items": list(sales), "lead_time": 2}}
    results = run(network(160, 1, 80, lines={"shop": line | watch}, links=links), sharing)
    assert kept(results.mean("cycle_risk").loc["shop"].to_numpy().mean(), 0.05)


def test_with_no_setting_touched_orders_cost_little_more_than_at_the_best_gamma():
    assert mean(run("automotive", "orders"), "cost", "*", "*") <= 1.1 * 260


@pytest.mark.filterwarnings("error::tierflow.TierflowWarning")
def test_a_stock_whose_days_are_partly_firm_starts_near_its_promise():
    results = run("automotive", "schedule", **{"run.periods": 100})
    assert kept(mean(results, "cycle_risk", "engine-works", "P1"), 0.01)


def test_a_ramp_up_costs_no_more_than_under_the_textbook_rule():
    costs = [mean(run("ramp-up", "orders", format=n), "cost", "*", "*") for n in (1, 2)]
    assert costs[1] <= costs[0]


def test_a_maker_keeps_its_risk_whatever_it_is_told_and_loses_nothing_by_hearing_demand():
    costs = {}
    for scheme in "orders", "demand", "schedule", "planning-bom", "vmi", "leader", "two-level":
        results = run(CASES / "shared-demand.toml", scheme)
        assert mean(results, "cycle_risk", "maker", "x") == pytest.approx(1 / 26, rel=0.15), scheme
        costs[scheme] = mean(results, "cost", "maker", "x")
    assert costs["demand"] <= costs["orders"] <= 1.05 * 879.9


@pytest.mark.parametrize("sharing", ["orders", "demand", "schedule", "vmi"])
def test_a_supplier_holds_nothing_against_the_rhythm_of_its_customer(sharing):
    """The textbook rule holds about 550 here. An order's sd is 22."""
    links = {"out": link("shop", 1, "depot"), "in": link("depot", 2)}
    tables = {"plants": {"shop": {"review": 5}, "depot": {}}, "defaults": {"risk": 0.05}}
    scenario = network(
        600, 30, 300, markets={"town": market("shop", NORMAL)}, links=links, **tables
    )
    results = run(scenario, sharing)
    assert kept(mean(results, "cycle_risk", "depot"), 0.05)
    assert mean(results, "stock", "depot") < 1.65 * 22.4


def test_a_schedule_of_periodic_orders_asks_no_more_stock_two_tiers_up_than_the_orders_alone():
    """The tier between orders for the lumps sooner than the schedule's rhythm says."""
    chain = serial(NORMAL, [2, 2, 2], risk=0.05)
    settings = {"plants.1.review": 5, "markets.town.firm_horizon": 4, "run.replications": 30}
    told, untold = (run(chain, scheme, **settings) for scheme in ("schedule", "orders"))
    assert mean(told, "stock", "3", "x") < mean(untold, "stock", "3", "x")


def test_the_unannounced_part_of_mixed_demand_is_covered_once():
    """Each of the two shops asks an sd of 10 a day. One of them announces its law."""
    shops = "open", "silent"
    markets = {f"at {name}": market(name, NORMAL) for name in shops}
    links = {name: link(name, 1, "depot") for name in shops} | {"in": link("depot", 4)}
    links["silent"]["sharing"] = "orders"
    plants = {"open": {}, "silent": {}, "depot": {"risk": 0.05}}
    results = run(
        network(600, 50, 200, "planning-bom", markets=markets, plants=plants, links=links)
    )
    assert kept(mean(results, "cycle_risk", "depot"), 0.05)
    net = mean(results, "stock", "depot") - mean(results, "backlog", "depot")
    assert net == pytest.approx(1.645 * 10 * 8**0.5, rel=0.05)


@pytest.mark.parametrize(
    "supply",
    [
        {"lead_time": {"law": "uniform", "low": 1, "high": 7}},
        {"lead_time": {"law": "uniform", "low": 1, "high": 7}, "overtaking": True},
        {"lead_time": {"law": "table", "values": [3, 4, 9], "probabilities": [0.7, 0.25, 0.05]}},
        {"defects": 0.05},
        {"capacity": 108},
        {"order_delay": 2},
    ],
    ids=str,
)
def test_what_is_known_of_the_supply_is_added_to_the_errors(supply):
    scenario = shop(NORMAL, 600, 50, 200, lead_time=2, risk=0.05, forecast="auto")
    scenario["links"]["supply"] |= supply
    assert kept(mean(run(scenario), "cycle_risk"), 0.05)


@pytest.mark.parametrize("method", ["auto", "croston", "tsb", "smoothing"])
def test_lumpy_demand_needs_no_normal_law(method):
    """A normal quantile is exceeded more than twice as often as asked here."""
    lumpy = {"law": "negative-binomial", "mean": 4, "sd": 12}
    scenario = shop(lumpy, 1500, 50, 500, lead_time=2, risk=0.01, forecast=method)
    assert kept(mean(run(scenario), "cycle_risk"), 0.01)


@pytest.mark.parametrize("risk", [0.2, 0.5, 0.7])
def test_a_high_risk_is_kept_too(risk):
    results = run(shop(NORMAL, 500, 30, 100, risk=risk, forecast="auto"))
    assert mean(results, "cycle_risk") == pytest.approx(risk, abs=0.02)


def test_until_it_has_the_history_for_a_tiny_risk_a_stock_errs_on_the_safe_side():
    results = run(shop(NORMAL, 400, 200, 50, lead_time=2, risk=0.0001, forecast="auto"))
    exact = stats.norm.isf(0.0001) * 10 * 3**0.5
    assert exact < mean(results, "stock") < 1.5 * exact
    assert mean(results, "cycle_risk") <= 0.0001


def test_constant_demand_needs_no_safety_stock():
    results = run(shop(constant(7), 300, lead_time=3, forecast="auto"), trace=1)
    assert set(days(results, "net")) == {0}


def test_memory_does_not_grow_with_the_run():
    week = NORMAL | {"season": [1, 2, 0.5]}
    scenario = shop(week, 3000, 50, risk=0.05, forecast="auto")
    model = tierflow.Model(scenario, set={"format": 2}, trace=0)
    held = []
    for days_more in 32 * 5, 32 * 25, 32 * 50:  # random numbers are drawn for 32 days at a time
        for _ in range(days_more):
            model.step()
        gc.collect()  # or the reading depends on when Python last tidied up
        held.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.start()
    tracemalloc.stop()
    assert held[2] - held[1] < 8 * 50 * 1600 / 20  # a twentieth of a number a day


@pytest.mark.parametrize(
    ("start", "level"),
    [
        ({"mean": 80}, 2 * 80 + 1.645 * 10 * 2**0.5),
        ({"factor": 1.5, "sd": 0}, 2 * 150),
        ({"mean": 50, "factor": 2, "sd": 30}, 2 * 100 + 1.645 * 30 * 2**0.5),
    ],
)
def test_a_forecast_starts_from_what_the_user_says(start, level):
    scenario = shop(NORMAL, 5, risk=0.05, forecast="smoothing", forecast_start=start)
    assert tierflow.plan(scenario).loc[("shop", "A"), "level"] == np.ceil(level)


@pytest.mark.parametrize("factor", [0, 0.5, 2])
def test_a_wrong_start_is_soon_forgotten(factor):
    scenario = shop(NORMAL, 400, 30, 100, risk=0.05, forecast="auto")
    results = run(scenario, **{"defaults.forecast_start.factor": factor})
    assert kept(mean(results, "cycle_risk"), 0.05)
    assert mean(results, "stock") < 1.3 * 1.645 * 10 * 2**0.5


def test_a_deep_chain_with_long_lead_times_stays_calm_and_serves():
    """Lumpy orders, with long gaps between, must not pass for changes of level."""
    lumpy = {"law": "negative-binomial", "mean": 1500, "sd": 3000}
    chain = serial(lumpy, [12, 11, 36, 34, 18, 12, 120, 83], risk=0.05)
    results = run(chain, **{"run.periods": 900, "run.warmup": 500, "run.replications": 30})
    assert mean(results, "customer_fill_rate", "*", "*") > 0.85
    assert mean(results, "bullwhip", "8", "x") < 5


def test_a_plant_that_detects_a_new_mix_moves_its_default_forecast_there():
    line = {"volume": 1000, "stations": {"main": {"A": 0.5, "B": 0.5}}}
    plant = {"makes": {"A": {"time": 20}, "B": {"time": 20}}}
    tables = {"lines": {"line": line}, "plants": {"works": plant}}
    tables["links"] = {"parts": link("line", 1, "works") | {"items": ["A", "B"]}}
    tables["changes"] = [{"day": 50, "line": "line", "stations": {"main": {"A": 0.58, "B": 0.42}}}]

    def daily_forecast(**settings):
        scenario = network(60, **tables) | {"format": 2}
        return tierflow.plan(scenario, day=56, set=settings).loc[("works", "A"), "mean"] / 20

    assert daily_forecast(**{"plants.works.detection": {}}) == pytest.approx(580, abs=15)
    assert daily_forecast() < 560
