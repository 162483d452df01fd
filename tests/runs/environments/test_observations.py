"""What an observation holds, when it is taken, and what never reaches it."""

import numpy as np
import pytest
from episodes import SALES, always, chain, in_units, played
from hypothesis import given, settings
from hypothesis import strategies as st
from random_networks import scenarios
from shops import constant, link

import tierflow

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")

WEEK = {"week": {"days": ["mon", "tue", "wed", "thu", "fri"]}}
ORDERS = [3, 8, 1, 6, 2, 9, 4, 7]


def ordering(site, seen, day):
    return [ORDERS[day - 1] if site == "shop" else 4]


def figures(scenario, control, site, **options):
    env = tierflow.parallel_env(scenario, control, **options)
    observations, _ = played(env, ordering)
    return {name: in_units(env, observations, site, name) for name in env.features}


def test_a_shop_sees_its_books_as_worked_by_hand():
    seen = figures(chain(periods=5), "shop", "shop")
    # Orders take two days, and the sales are 5, 9, 2, 7 and 4. The last column closes the episode.
    assert seen["on_hand"] == [20, 15, 6, 7, 8, 5]
    assert seen["on_order"] == [0, 3, 11, 9, 7, 8]
    assert seen["arriving"] == [0, 0, 3, 8, 1, 6]
    assert seen["position"] == [20, 18, 17, 16, 15, 13]
    assert seen["rule_order"] == [0, 2, 3, 4, 5, 7]
    assert seen["end_demand"] == seen["demand_1"] == [0, 5, 9, 2, 7, 4]
    assert seen["demand_3"] == [0, 0, 0, 5, 9, 2]
    assert seen["ordered_2"] == [0, 0, 3, 8, 1, 6]
    assert (seen["decides"], seen["window"]) == ([1] * 6, [3] * 6)


def test_quantities_are_in_days_of_usual_demand():
    env = tierflow.single_env(chain(), "shop", days=2)
    seen = dict(zip(env.features, env.reset()[0], strict=True))
    assert (len(seen), seen["on_hand"], seen["expected"]) == (12 + 3 * 2, 20 / 5, 1)


def test_firm_demand_shows_on_its_day_and_as_a_total_over_the_window():
    seen = figures(chain(periods=3, firm_horizon=2), "shop", "shop")
    assert [seen[f"firm_{ahead}"] for ahead in range(3)] == [SALES[:4], SALES[1:5], [0] * 4]
    assert seen["firm"] == [5 + 9, 9 + 2, 2 + 7, 7 + 4]


def test_a_lone_supplier_has_read_this_mornings_order():
    seen = figures(chain(), "depot", "depot")
    assert seen["incoming"] == seen["owed"] == [0, *SALES[:8]]  # base-stock repeats the sales


@pytest.mark.parametrize("delay", [0, 1, 2])
def test_the_supplier_of_another_agent_sees_the_orders_that_have_come_by_dawn(delay):
    scenario = chain(order_delay=delay)
    assert tierflow.parallel_env(scenario).stocks["observed"].tolist() == ["at its turn", "at dawn"]
    seen = figures(scenario, None, "depot")
    due = [0] * delay + ORDERS
    assert seen["incoming"] == (due[:9] if delay else [0] * 9)
    assert seen["demand_1"] == [0, *due[:8]]
    assert seen["on_hand"][0] == 30
    assert seen["position"] == [30 + 4 * n - sum(due[: n + bool(delay)]) for n in range(9)]


def test_an_action_counts_only_on_review_days_after_the_first_orders():
    scenario = chain()
    scenario["plants"]["shop"] |= {"review": 2, "first_orders": [11]}
    seen = figures(scenario, "shop", "shop")
    assert seen["decides"] == [0, 0, 1, 0, 1, 0, 1, 0, 1]
    assert seen["ordered_1"][1:] == [11, 0, 1, 0, 2, 0, 4, 0]


def first_day_that_differs(scenario, other, site):
    """The shop orders the same in both, so only messages can tell the depot of its demand."""
    days = (played(tierflow.parallel_env(each), ordering)[0] for each in (scenario, other))
    pairs = enumerate(zip(*days, strict=True), 1)
    return next((day for day, (a, b) in pairs if not np.array_equal(a[site], b[site])), None)


@pytest.mark.parametrize(
    ("sharing", "faults", "day"),
    [
        ("orders", {}, None),
        ("demand", {}, 6),  # sold on day 4, reported on day 5, and seen at the next dawn
        ("demand", {"delay": 2}, 8),
        ("demand", {"relays": False}, None),
        ("demand", {"heeds": False}, None),
    ],
)
def test_a_supplier_sees_end_demand_only_once_it_has_been_told(sharing, faults, day):
    surge = [*SALES[:3], 12, *SALES[4:]]
    usual, other = (chain(each, 8, sharing, cooperation=faults) for each in (SALES, surge))
    assert first_day_that_differs(usual, other, "depot") == day


@pytest.mark.parametrize(("horizon", "day"), [(0, 7), (1, 6), (3, 4)])
def test_a_shop_sees_a_days_demand_only_once_it_is_firm_or_past(horizon, day):
    surge = [*SALES[:5], 12, *SALES[6:]]
    usual, other = (chain(each, firm_horizon=horizon) for each in (SALES, surge))
    assert first_day_that_differs(usual, other, "shop") == day
    assert first_day_that_differs(usual, other, "depot") is None


@pytest.mark.parametrize("sharing", ["orders", "planning-bom"])
def test_a_customer_never_sees_its_suppliers_stock_or_costs(sharing):
    usual, other = chain(sharing=sharing), chain(sharing=sharing)
    other["plants"]["depot"] |= {"initial": 500, "holding_cost": 9}
    assert first_day_that_differs(usual, other, "shop") is None


@settings(max_examples=10)
@given(scenarios(), st.integers(3, 15), st.data())
def test_on_any_network_a_stop_that_nobody_announces_shows_only_after_it(scenario, day, data):
    scenario["run"]["sharing"] = data.draw(st.sampled_from(["orders", "planning-bom", "leader"]))
    stop = {"plant": data.draw(st.sampled_from(list(scenario["plants"]))), "day": day, "days": 4}
    stopped = scenario | {"disruptions": [*scenario["disruptions"], stop]}
    days = []
    for each in scenario, stopped:
        env = tierflow.parallel_env(each)
        days.append(played(env, always(env, 7))[0][:day])
    np.testing.assert_equal(*days)


def test_an_opening_shows_nothing_of_what_another_agents_rule_would_have_ordered():
    pair = [chain(each, firm_horizon=4) for each in (SALES, [30] * 12)]
    for each in pair:
        each["plants"] = {"shop": {"initial": 0}, "depot": {}}
    assert first_day_that_differs(*pair, "depot") is None


def test_the_scale_is_the_mean_that_the_site_starts_from():
    changed = {"plants.depot.forecast_start": {"mean": 40}}
    assert tierflow.parallel_env(chain(), set=changed).stocks["scale"].tolist() == [5, 40]


def test_nothing_is_decided_once_demand_has_run_out():
    scenario, run_out = chain(), {"probability": 0.9, "days": 8}
    scenario["markets"]["town"] |= {"demand": constant(5), "run_out": run_out}
    env = tierflow.vector_env(scenario, "shop", num_envs=20)
    seen = np.array([env.reset()[0], *(env.step(np.full(20, 15))[0] for _ in range(8))])
    decides, ordered = (seen[..., env.features.index(name)] for name in ("decides", "ordered_1"))
    np.testing.assert_array_equal(decides[:-1], ordered[1:] == 15 / 5)
    assert 0 < decides.mean() < 1


def test_the_window_at_dawn_is_that_of_todays_order():
    scenario = chain() | {"calendars": WEEK}
    scenario["run"] = scenario["run"] | {"start": "2026-01-05"}
    scenario["plants"]["depot"] |= {"calendar": "week"}
    alone, behind = (figures(scenario, each, "depot")["window"] for each in ("depot", None))
    assert alone == behind
    assert alone[:5] == [1, 1, 1, 3, 3]  # what is ordered on Friday comes on Monday


def test_a_correction_of_a_plan_shows_as_no_negative_demand():
    scenario = chain(periods=20, sharing="planning-bom") | {"format": 2, "calendars": WEEK}
    scenario["run"]["start"] = "2025-01-06"
    scenario["markets"]["town"]["demand"] = {"law": "poisson", "mean": 20}
    works = {"makes": {"A": {"time": 2, "uses": {"steel": 1.5}}}}
    scenario["plants"] = {"shop": {}, "depot": {"calendar": "week"}, "works": works}
    scenario["links"] |= {
        "bulk": link("depot", 2, "works"),
        "steel": link("works", 3, item="steel"),
    }
    env = tierflow.parallel_env(scenario, "works", action="correction")
    observations, _ = played(env, always(env, 0))
    firm = [name.startswith("firm") for name in env.features]
    seen = np.concatenate([each for day in observations for each in day.values()])
    assert seen.reshape(-1, len(firm))[:, firm].min() == 0


def test_both_ways_of_giving_a_seed_begin_the_same_episode():
    scenario = chain(sharing="schedule", firm_horizon=6) | {"plants": {"shop": {}, "depot": {}}}
    scenario["markets"]["town"]["demand"] = {"law": "poisson", "mean": 20}
    first, second = (tierflow.parallel_env(scenario, seed=each) for each in (7, None))
    np.testing.assert_equal(first.reset(), second.reset(seed=7))
