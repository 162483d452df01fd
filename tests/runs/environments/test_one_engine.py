"""An environment, a policy made from it, and `run` are one simulation."""

import copy

import numpy as np
import pandas as pd
import pytest
from episodes import always, chain, in_units, played
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from random_networks import scenarios
from shops import days

import tierflow
from tierflow import InputError
from tierflow.runs.scenarios import example_names

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")


def assert_same_metrics(found, results):
    numbers = results.replications.drop(columns=["scheme", "site", "item"])
    assert "cost" in numbers
    pd.testing.assert_frame_equal(found[numbers.columns], numbers, check_exact=True)


def check_own_orders(name, sharing, changed):
    results = tierflow.run(name, sharing, replications=1, set=changed)
    orders = results.trace.set_index(["period", "site", "item"])["ordered"].to_dict()
    env = tierflow.parallel_env(name, sharing=sharing, set=changed)
    items = env.stocks.groupby("site")["item"].agg(list)
    played(env, lambda site, seen, day: [orders[day, site, item] for item in items[site]])
    assert_same_metrics(env.metrics(), results)


@pytest.mark.parametrize("name", ["automotive", "beer-game-board", "furniture", "order-batching"])
def test_the_rules_own_orders_as_actions_give_exactly_what_run_gives(name):
    check_own_orders(name, None, {"run.periods": 36, "run.warmup": 5})


def test_they_do_so_where_a_seat_plans_containers_for_its_supplier():
    scenario = chain(firm_horizon=5, container=12) | {"plants": {"shop": {}, "depot": {}}}
    check_own_orders(scenario, "planning-bom", {})


@pytest.mark.long
@pytest.mark.parametrize("name", example_names())
@pytest.mark.parametrize("sharing", ["orders", "demand", "planning-bom"])
def test_they_do_so_on_every_example(name, sharing):
    check_own_orders(name, sharing, {})


def some_env(make, scenario, data, **options):
    assume(scenario["run"]["sharing"] != "central")
    try:
        sites = tierflow.parallel_env(scenario).possible_agents
    except InputError as error:
        assume("anything to decide" not in error.problem)
        raise
    control = data.draw(st.lists(st.sampled_from(sites), min_size=1, unique=True))
    return make(scenario, control, **options)


@settings(max_examples=20)
@given(scenarios(), st.data())
def test_on_any_network_no_correction_changes_nothing(scenario, data):
    env = some_env(tierflow.vector_env, scenario, data, action="correction", num_envs=3)
    env.reset()
    for _ in range(scenario["run"]["periods"]):
        env.step(np.zeros(env.action_space.shape))
    table = env.metrics()
    results = tierflow.run(scenario)
    assert_same_metrics(
        table[table["replication"].isin(results.replications["replication"])], results
    )


def erratic(seen):
    """Any change in any figure alters it. There are 24 figures to a stock."""
    by_stock = np.ascontiguousarray(seen).reshape(len(seen), -1, 24).view(np.uint32)
    return by_stock.sum(axis=2) % 23 - 4.0


@settings(max_examples=20)
@given(scenarios(), st.sampled_from(["order", "level", "correction"]), st.data())
def test_on_any_network_a_policy_does_what_its_function_did_for_rewards_that_are_its_costs(
    scenario, action, data
):
    env = some_env(tierflow.parallel_env, scenario, data, action=action)
    _, rewards = played(env, lambda site, seen, day: erratic(seen[None])[0])
    sites, policy = env.possible_agents, env.as_policy(erratic)
    chosen = {
        f"{'lines' if s in scenario['lines'] else 'plants'}.{s}.policy": policy for s in sites
    }
    results = tierflow.run(scenario, replications=1, set=chosen)
    assert_same_metrics(env.metrics(), results)

    owners, costs = tierflow.load(scenario).owners, results.mean("cost").iloc[:, 0]
    for site in sites:
        cost = sum(costs.get((each, "*"), 0) for each in owners if owners[each] == owners[site])
        measured = [each[site] for each in rewards[scenario["run"]["warmup"] :]]
        assert -np.mean(measured) == pytest.approx(cost, rel=1e-9, abs=1e-5)


@pytest.mark.parametrize(
    ("action", "value", "orders"),
    [
        ("order", 2.6, [3, 3, 3, 3]),
        ("order", -4, [0, 0, 0, 0]),
        ("level", 17, [0, 2, 9, 2]),  # from a position of 20, with sales of 5, 9 and 2
        ("correction", -6, [0, 0, 8, 2]),  # the rule asks for 0, 5, 14 and 8
    ],
)
def test_an_action_is_an_order_a_level_or_a_correction(action, value, orders):
    env = tierflow.parallel_env(chain(periods=4), "shop", action=action)
    observations, _ = played(env, always(env, value))
    assert in_units(env, observations, "shop", "ordered_1")[1:] == orders


@pytest.mark.parametrize(
    ("reward", "owner", "expected"),
    [
        ("owner", "them", [(15, 12), (6, 9), (10, 6)]),
        ("owner", "us", [(27, 27), (15, 15), (16, 16)]),
        ("network", "them", [(27, 27), (15, 15), (16, 16)]),
    ],
)
def test_the_reward_is_minus_the_days_cost_of_the_owner_or_of_the_network(reward, owner, expected):
    """The shop orders 6 a day and holds 15, 6 and 10. The depot orders nothing."""
    changed = {"plants.shop.owner": "us", "plants.depot.owner": owner}
    env = tierflow.parallel_env(chain(periods=3), reward=reward, set=changed)
    _, rewards = played(env, lambda site, seen, day: [6 * (site == "shop")])
    assert [(-each["shop"], -each["depot"]) for each in rewards] == expected


@pytest.mark.parametrize(
    ("name", "changed", "metric"),
    [
        ("nervous-plan", {}, "wages_cost"),
        ("overstated-forecast", {"links.pumps.contract": {"deviation_charge": 2}}, "payment"),
        ("forecast-updating", {"plants.shop.shelf_life": 7, "defaults.waste_cost": 3}, "waste"),
        ("forecast-updating", {"defaults.transit_cost": 2, "defaults.order_cost": 3}, "cost"),
    ],
)
def test_rewards_hold_every_kind_of_cost(name, changed, metric):
    changed = changed | {"run.periods": 40, "run.warmup": 10}
    env = tierflow.parallel_env(name, action="correction", set=changed)
    whole = tierflow.parallel_env(name, action="correction", set=changed, reward="network")
    site = env.possible_agents[0]
    own, every = ([r[site] for r in played(e, always(e, 3))[1][10:]] for e in (env, whole))
    totals = env.metrics().query("item == '*'").set_index("site")
    assert totals[metric].abs().max() > 0
    assert [-np.mean(own), -np.mean(every)] == pytest.approx(totals["cost"][[site, "*"]].tolist())


def steady(seen):
    return np.full(len(seen), 100)


def test_a_policy_is_compared_and_tuned_like_any_other_and_its_results_open_again(tmp_path):
    changed = {"run.periods": 30, "run.warmup": 5, "run.replications": 4}
    policy = tierflow.single_env("forecast-updating", "shop").as_policy(steady, "steady")
    vary = {"plants.shop.policy": ["cover", policy]}
    swept = tierflow.sweep("forecast-updating", vary, set=changed, out=tmp_path / "swept")
    by_policy = swept.trace.query("site == 'shop'").groupby("plants.shop.policy", observed=True)
    assert by_policy["ordered"].nunique().min() == 1
    assert by_policy["demand"].sum().nunique() == 1
    assert "steady" in tierflow.Results.read(tmp_path / "swept").summary.to_csv()

    policy = tierflow.single_env(chain(), "shop").as_policy(lambda seen: np.full(len(seen), 6))
    changed = {"plants.shop.policy": policy, "run.replications": 2}
    tuned = tierflow.tune(chain(), "orders", set=changed, workers=1)
    assert set(days(tuned, "ordered")) == {6}
    assert tuned.tuning["key"].str.startswith("plants.depot.").tolist() == [True]


def test_a_policy_reaches_workers_and_copies():
    policy = tierflow.single_env("forecast-updating", "depot").as_policy(lambda x: 80 + x[:, 2])
    changed = {"run.periods": 12, "run.warmup": 0, "plants.depot.policy": policy}
    alone, shared = (
        tierflow.compare("forecast-updating", "orders,demand", set=changed, workers=n)
        for n in (1, 2)
    )
    pd.testing.assert_frame_equal(alone.replications, shared.replications)
    model = tierflow.Model("forecast-updating", set=changed, replications=2)
    model.step()
    twin = copy.deepcopy(model)
    model.run_model()
    twin.run_model()
    pd.testing.assert_frame_equal(model.metrics(), twin.metrics())


def test_a_trained_site_keeps_its_policy_while_another_is_trained():
    changed = {"plants.shop.policy": tierflow.single_env(chain(), "shop").as_policy(steady)}
    env = tierflow.parallel_env(chain(), set=changed)
    assert env.possible_agents == ["depot"]
    assert set(in_units(env, played(env, always(env, 0))[0], "depot", "incoming")) == {100}


@pytest.mark.parametrize(
    ("function", "changed", "message"),
    [
        (lambda seen: seen[:, 0] * np.nan, {}, '"shop", day 1: the action .* not finite'),
        (lambda seen: seen, {}, r'"shop", day 1: the action has the shape \(1, 24\)'),
        (steady, {"run.sharing": "vmi"}, '"shop": cannot follow .* the supplier decides'),
    ],
)
def test_a_policy_that_cannot_act_is_refused(function, changed, message):
    policy = tierflow.single_env(chain(), "shop").as_policy(function)
    with pytest.raises(InputError, match=message):
        tierflow.run(chain(), set=changed | {"plants.shop.policy": policy})


def test_a_policy_serves_only_the_sites_that_it_was_made_for_and_one_at_a_time():
    policy = tierflow.single_env(chain(), "shop").as_policy(steady)
    with pytest.raises(InputError, match='"depot": the policy "learned" was made for "shop"'):
        tierflow.run(chain(), set={"plants.depot.policy": policy})
    with pytest.raises(InputError, match="a policy sees only its own site"):
        tierflow.single_env(chain()).as_policy(steady)


def test_a_run_with_a_trained_function_is_never_resumed_since_it_may_have_learnt_more(tmp_path):
    policy = tierflow.single_env(chain(), "shop").as_policy(steady)
    options = {"set": {"plants.shop.policy": policy}, "out": tmp_path / "out"}
    tierflow.run(chain(), resume=True, **options)
    with pytest.raises(InputError, match="a trained function"):
        tierflow.run(chain(), resume=True, **options)


def test_stocks_whose_deliveries_have_a_constant_size_are_left_to_the_schedule():
    changed = {"links.car-engines.container": 6, "links.car-engines.constant_size": True}
    env = tierflow.single_env("automotive", "cars", set=changed)
    assert env.stocks["item"].tolist() == ["manual", "automatic", "sunroof"]
