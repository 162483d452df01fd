"""The environments keep the promises of PettingZoo and Gymnasium, and refuse bad input."""

import copy
import pickle
import sys
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from episodes import always, chain, played
from gymnasium.utils.env_checker import check_env
from gymnasium.wrappers.vector import RecordEpisodeStatistics
from pettingzoo.test import parallel_api_test, parallel_seed_test

import tierflow
from tierflow import InputError
from tierflow.runs.scenarios import example_names

SHORT = {"run.periods": 6, "run.warmup": 0}
RANDOM = "forecast-updating"


def shortened(name):
    """An example whose changes come later keeps its length."""
    try:
        tierflow.Model(name, set=SHORT, replications=1)
    except InputError:
        return {}
    return SHORT


def check_libraries(name, changed, days):
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        warnings.simplefilter("ignore", tierflow.TierflowWarning)
        warnings.filterwarnings("ignore", ".*symmetric and normalized")  # actions are in units
        warnings.filterwarnings("ignore", ".*not having a spec")
        parallel_api_test(tierflow.parallel_env(name, set=changed), days)
        parallel_seed_test(partial(tierflow.parallel_env, name, set=changed), days)
        check_env(tierflow.single_env(name, set=changed))


@pytest.mark.parametrize("name", example_names())
def test_each_example_passes_the_checks_of_both_libraries(name):
    check_libraries(name, shortened(name), 8)


@pytest.mark.long
@pytest.mark.parametrize("name", example_names())
def test_each_example_passes_them_at_its_full_length(name):
    check_libraries(name, {}, 1000)


def test_an_episode_is_truncated_after_the_last_day_and_never_terminates():
    env = tierflow.single_env(chain(periods=3), "shop")
    assert env.reset()[1] == {"day": 1}
    ends = [env.step([5])[2:] for _ in range(3)]
    assert ends == [(False, day == 4, {"day": day}) for day in (2, 3, 4)]
    with pytest.raises(InputError, match=r"ended on day 3\. Call reset"):
        env.step([5])


def test_a_seed_repeats_its_episodes_and_those_are_its_replications_in_turn():
    env = tierflow.parallel_env(RANDOM, "shop", action="correction", reward="network", set=SHORT)

    def cost(seed):
        return -np.mean([each["shop"] for each in played(env, always(env, 0), seed)[1]])

    table = tierflow.run(RANDOM, seed=7, replications=2, set=SHORT).replications
    first, second = table.loc[table["site"] == "*", "cost"]
    assert first != second
    assert [cost(7), cost(None), cost(7)] == pytest.approx([first, second, first])


@pytest.mark.parametrize("faults", [{}, {"loss": 0.4}, {"noise": 0.3, "discounts": True}])
def test_each_column_of_a_vector_env_is_the_single_env_of_that_replication(faults):
    scenario = chain(sharing="planning-bom", firm_horizon=4, cooperation=faults)
    scenario["markets"]["town"]["demand"] = {"law": "poisson", "mean": 5}
    scenario["plants"]["shop"] = {"holding_cost": 1, "backlog_cost": 4}
    actions = np.random.default_rng(1).integers(0, 12, (8, 3, 2))
    many, one = tierflow.vector_env(scenario, num_envs=3), tierflow.single_env(scenario)
    together = [(many.reset(seed=5)[0], np.zeros(3)), *(many.step(each)[:2] for each in actions)]
    metrics = many.metrics()
    for column in range(3):
        alone = [(one.reset(seed=None if column else 5)[0], 0)]
        alone += [one.step(each[column])[:2] for each in actions]
        for (seen, rewards), (own, reward) in zip(together, alone, strict=True):
            np.testing.assert_array_equal(seen[column], own)
            assert rewards[column] == reward
        own = metrics[metrics["replication"] == column].reset_index(drop=True)
        pd.testing.assert_frame_equal(own, one.metrics())


def test_a_vector_env_starts_anew_on_the_step_after_its_last():
    plain = tierflow.vector_env(RANDOM, "shop", num_envs=2, action="correction", set=SHORT)
    env = RecordEpisodeStatistics(plain)
    seen, _ = env.reset()
    assert seen in env.observation_space
    steps = [env.step(np.zeros((2, 1))) for _ in range(13)]
    assert [each[3].all() for each in steps] == [n in (5, 12) for n in range(13)]
    assert steps[6][1].tolist() == [0, 0]
    table = tierflow.run(RANDOM, replications=4, set=SHORT).replications
    costs = table.loc[(table["site"] == "shop") & (table["item"] == "*"), "cost"]
    returns = np.concatenate([steps[n][4]["episode"]["r"] for n in (5, 12)])
    np.testing.assert_allclose(returns, -6 * costs)


@pytest.mark.parametrize("make", [tierflow.single_env, partial(tierflow.vector_env, num_envs=2)])
def test_arrays_are_neither_reused_nor_kept(make):
    def episode(spoil):
        env, kept = make(RANDOM, set=SHORT), []
        action = np.zeros(env.action_space.shape)
        results = env.reset()
        for _ in range(6):
            action[...] = 90
            kept.append(results[0].copy() if spoil else results[0])
            results[0][...] *= not spoil
            results = env.step(action)
            action[...] *= not spoil
        return kept

    np.testing.assert_array_equal(episode(spoil=False), episode(spoil=True))


@pytest.mark.parametrize(
    ("action", "fault"),
    [
        ([np.nan], 'for "A" is nan, which is not finite'),
        ([-np.inf], "is -inf, which is not finite"),
        ([1e30], r"is 1e\+30, which is beyond"),
        ([1, 2], r"has the shape \(2,\).*shape \(1,\)"),
        ([[1]], r"has the shape \(1, 1\)"),
        ("5", "not an array of numbers"),
        (None, "not an array of numbers"),
        ([1, [2]], "not an array of numbers"),
    ],
)
def test_a_bad_action_names_the_site_and_the_day_and_loses_nothing(action, fault):
    env = tierflow.parallel_env(chain())
    env.reset()
    env.step({"shop": 5, "depot": [5]})
    with pytest.raises(InputError, match=f'^"depot", day 2: the action .*{fault}'):
        env.step({"shop": [5], "depot": action})
    assert env.step({"shop": [5], "depot": [5]})[4]["shop"] == {"day": 3}


def test_a_bad_action_among_many_names_its_row():
    env = tierflow.vector_env(chain(), num_envs=3)
    env.reset()
    with pytest.raises(InputError, match=r'^"depot", day 1: the action for "A" in row 2 is nan'):
        env.step([[1, 1], [1, 1], [1, np.nan]])
    with pytest.raises(InputError, match=r'^"shop", "depot", day 1: .* shape \(3, 2\)'):
        env.step(np.ones((2, 3)))


@pytest.mark.parametrize(
    ("actions", "message"),
    [
        ({"shop": 1}, '"depot", day 1: has no action'),
        ({"shop": 1, "dept": 1}, '"dept", day 1: is not a controlled site. Did you mean "depot"'),
        ([1, 1], "day 1: the actions are not a dict"),
    ],
)
def test_each_agent_and_no_other_must_act(actions, message):
    env = tierflow.parallel_env(chain())
    with pytest.raises(InputError, match=r"Call reset\(\) first"):
        env.step(actions)
    env.reset()
    with pytest.raises(InputError, match=message):
        env.step(actions)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"control": "shp"}, 'control: "shp" is not a site. Did you mean "shop"'),
        ({"control": ["shop", "shop"]}, "twice"),
        ({"control": []}, "names no site"),
        ({"control": 3}, "control: is 3"),
        ({"control": "shop", "sharing": "vmi"}, 'the supplier decides the deliveries of "A"'),
        ({"sharing": "central"}, "no site has anything to decide: .* a planner decides"),
        ({"action": "levels"}, 'action: .* Did you mean "level"'),
        ({"reward": "own"}, 'reward: .* Did you mean "owner"'),
        ({"days": -1}, "days: is -1"),
        ({"largest_action": 0}, "largest_action: is 0"),
        ({"num_envs": 0}, "num_envs: is 0"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        tierflow.vector_env(chain(), **options)


def test_by_default_only_sites_with_something_to_decide_are_agents():
    assert tierflow.parallel_env(chain()).possible_agents == ["shop", "depot"]
    assert tierflow.parallel_env(chain(), sharing="vmi").possible_agents == ["depot"]


def test_the_action_space_can_be_bounded():
    env = tierflow.single_env(chain(), "shop", action="correction", largest_action=6)
    assert (env.action_space.low.tolist(), env.action_space.high.tolist()) == ([-6], [6])


def test_a_scenario_with_no_costs_warns_that_nothing_can_be_learnt():
    scenario = chain(periods=1) | {"plants": {"shop": {}, "depot": {}}}
    env = tierflow.parallel_env(scenario | {"defaults": {"holding_cost": 0}})
    with pytest.warns(tierflow.TierflowWarning, match="every reward was 0"):
        played(env, always(env, 1))


@pytest.mark.parametrize("name", ["parallel_env", "single_env", "vector_env"])
def test_without_the_extra_the_error_says_how_to_install_it(name, monkeypatch):
    for module in "joint", "parallel", "spaces":
        monkeypatch.delitem(sys.modules, f"tierflow.runs.environments.{module}", raising=False)
    for module in [each for each in sys.modules if each.startswith("gymnasium")]:
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf'^{name}: needs the extra `rl`.*install "\.\[rl\]"'):
        getattr(tierflow, name)("beer-game")


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_goes_on_as_the_original_and_apart_from_it(copied):
    env, orders = tierflow.parallel_env(chain()), {"shop": [7], "depot": [2]}
    env.reset()
    env.step(orders)
    twin = copied(env)
    steps = [[each.step(orders) for _ in range(3)] for each in (env, twin)]
    np.testing.assert_equal(*steps)
    assert twin.state().tolist() == [*steps[0][-1][0]["shop"], *steps[0][-1][0]["depot"]]
    assert twin.state() in twin.state_space


def test_a_misspelt_option_is_refused_in_the_functions_name():
    with pytest.raises(TypeError, match=r"^single_env\(\) got .* Did you mean 'reward'"):
        tierflow.single_env(chain(), rewards="network")
