"""Steps a second of the environments against gym-invmgmt's serial chain, side by side.

    python benchmarks/environments.py [--peers FOLDER]

Ours has the peer's three stages, lead times, capacity, demand and 30-day episodes. One agent orders
for all stages, and gets an observation and a reward at each step. Resets are timed too.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from speed import HERE, Peers

import tierflow

DAYS, ROUNDS = 30, 25


def link(supplier, customer):
    return {"from": supplier, "to": customer, "items": ["crate"], "lead_time": 4}


CHAIN = {
    "format": 2,
    "run": {"periods": DAYS, "seed": 1, "sharing": "orders"},
    "markets": {
        "shoppers": {"at": "retailer", "item": "crate", "demand": {"law": "poisson", "mean": 20}}
    },
    "plants": {
        "retailer": {
            "initial": 100,
            "holding_cost": 0.03,
            "backlog_cost": 0.1,
            "transit_cost": 0.01,
        },
        "distributor": {"initial": 100, "holding_cost": 0.02, "transit_cost": 0.005},
        "factory": {
            "initial": 200,
            "holding_cost": 0.01,
            "capacity": 100,
            "makes": {"crate": {"time": 0}},
        },
    },
    "links": {"retail": link("distributor", "retailer"), "bulk": link("factory", "distributor")},
}


def steps_a_second(env, count, episodes):
    orders = np.random.default_rng(1).poisson(20, (DAYS, *env.action_space.shape)).astype(float)
    start = time.process_time()
    for _ in range(episodes):
        env.reset()
        for order in orders:
            env.step(order)
    return episodes * DAYS * count / (time.process_time() - start)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", type=Path, default=HERE.parent / ".venv-peers")
    peers = Peers(parser.parse_args().peers, ["gym-invmgmt==0.2.1"])
    many, one = tierflow.vector_env(CHAIN, num_envs=1024), tierflow.single_env(CHAIN)
    fixed = {
        "defaults.policy": {"rule": "base-stock", "level": 100},
        "defaults.forecast": "smoothing",
    }
    lean = tierflow.vector_env(CHAIN, num_envs=1024, set=fixed)
    cases = {
        "gym-invmgmt": lambda: peers("invmgmt_steps_a_second", 100),
        "vector_env of 1,024": lambda: steps_a_second(many, 1024, 10),
        "the same over a fixed rule": lambda: steps_a_second(lean, 1024, 10),
        "single_env": lambda: steps_a_second(one, 1, 10),
    }
    # The cases take turns, so that a busy moment of the machine falls on all of them.
    rates = np.array([[case() for case in cases.values()] for _ in range(ROUNDS)])
    print(f"Steps per CPU second, median of {ROUNDS} rounds")
    for name, own in zip(cases, rates.T, strict=True):
        ratio = np.median(own / rates[:, 0])
        print(f"{name}: {np.median(own):,.0f}, {ratio:.3g} times gym-invmgmt's")


if __name__ == "__main__":
    main()
