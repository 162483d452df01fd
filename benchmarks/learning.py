"""Train an agent on a lost-sales problem, and judge it against the best base-stock level.

    pip install ".[rl]" stable-baselines3
    python benchmarks/learning.py [--seed N]

The case is from Zipkin (2008): Poisson demand with a mean of 5, a lead time of 2, and a lost sale
that costs 9 times a day's holding. The best level, 19, costs 6.3163 a day, and the best of all
policies 6.0936. It exits with 1 unless the agent is significantly better than that level.
"""

import argparse
import sys
import time

import numpy as np
import torch
from gymnasium.spaces import Discrete
from scipy import stats
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecEnv, VecNormalize

import tierflow

SHOP = {"holding_cost": 1, "lost_sales": True, "lost_sale_cost": 9}
SCENARIO = {
    "format": 2,
    "run": {"periods": 1100, "warmup": 100, "replications": 2048, "seed": 2008},
    "markets": {"town": {"at": "shop", "item": "A", "demand": {"law": "poisson", "mean": 5}}},
    "plants": {"shop": SHOP | {"policy": {"rule": "base-stock", "level": 19}}},
    "links": {"supply": {"to": "shop", "items": ["A"], "lead_time": 2}},
}
ENVIRONMENTS, STEPS, LARGEST_ORDER = 512, 6_000_000, 15


class ForStableBaselines(VecEnv):
    """Stable-Baselines3 has its own interface, which resets in the step that ends an episode.

    The agent chooses among whole orders, and is shown only `features`, so it cannot copy the rule.
    """

    def __init__(self, env, features):
        self.env, self.shown = env, np.isin(env.features, features)
        super().__init__(env.num_envs, env.single_observation_space, Discrete(LARGEST_ORDER + 1))

    def reset(self):
        return self.env.reset()[0] * self.shown

    def step_async(self, actions):
        self.actions = actions

    def step_wait(self):
        seen, rewards, _, ended, _ = self.env.step(self.actions)
        if not ended.all():
            return seen * self.shown, rewards, ended, [{} for _ in seen]
        last = [{"terminal_observation": s * self.shown, "TimeLimit.truncated": True} for s in seen]
        return self.reset(), rewards, ended, last

    def get_attr(self, attr_name, indices=None):
        return [getattr(self.env, attr_name)] * self.num_envs

    def env_is_wrapped(self, wrapper_class, indices=None):
        return [False] * self.num_envs

    def close(self):
        self.env.close()

    set_attr = env_method = None  # PPO calls neither


def trained(seed):
    """Its demand comes from another seed than that on which it is judged."""
    env = tierflow.vector_env(SCENARIO, "shop", num_envs=ENVIRONMENTS, days=0, seed=seed)
    wrapped = ForStableBaselines(env, ["on_hand", "arriving", "on_order"])
    agent = PPO(
        "MlpPolicy",
        VecNormalize(wrapped, norm_obs=False, gamma=0.9),
        learning_rate=lambda left: 2e-3 * left,
        n_steps=64,
        batch_size=2048,
        n_epochs=4,
        gamma=0.9,
        gae_lambda=0.8,
        ent_coef=0.003,
        seed=seed,
        device="cpu",
    ).learn(STEPS)
    return env.as_policy(lambda seen: agent.predict(seen * wrapped.shown, deterministic=True)[0])


def costs(changed):
    table = tierflow.compare(SCENARIO, "orders", set=changed, trace=0, workers=1).replications
    return table.loc[table["site"] == "*", "cost"].to_numpy()


def interval(values):
    return values.mean(), stats.t.ppf(0.975, len(values) - 1) * stats.sem(values)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    torch.set_num_threads(1)  # the network is too small to gain from more
    start = time.perf_counter()
    policy = trained(parser.parse_args().seed)
    print(f"Trained for {STEPS:,} steps in {time.perf_counter() - start:.0f} s.")
    rule, agent = costs({}), costs({"plants.shop.policy": policy})
    for name, values in ("base-stock 19", rule), ("agent", agent), ("difference", agent - rule):
        print("{}: {:.4f} ± {:.4f} a day".format(name, *interval(values)))
    sys.exit(int(sum(interval(agent - rule)) >= 0))


if __name__ == "__main__":
    main()
