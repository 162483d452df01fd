"""`tune` beside stockpyl's simulation-based optimiser, on one serial chain.

    python benchmarks/tuning.py [--peers FOLDER]

The peer takes about two hours. Both answers are then judged on the same fresh random numbers.
"""

import argparse
import time
from pathlib import Path

from speed import HERE, Peers

import tierflow

# From the store upwards. The Clark-Scarf recursion gives the optimum.
CHAIN = {"holding": [1, 0.5, 0.2, 0.1], "lead_times": [1, 3, 4, 2], "backlog": 4}
CHAIN |= {"mean": 5, "sd": 2, "start": 5}
OPTIMUM = [14, 17, 23, 11]


def scenario(levels):
    plants, links = {}, {}
    for n, level in enumerate(levels):
        policy = {"rule": "base-stock", "level": level}
        plants[f"s{n}"] = {"policy": policy, "holding_cost": CHAIN["holding"][n]}
        links[f"s{n}"] = {"to": f"s{n}", "items": ["x"], "lead_time": CHAIN["lead_times"][n]}
        if n:
            links[f"s{n - 1}"]["from"] = f"s{n}"
    plants["s0"]["backlog_cost"] = CHAIN["backlog"]
    demand = {"law": "normal", "mean": CHAIN["mean"], "sd": CHAIN["sd"]}
    return {
        "format": 2,
        "run": {"periods": 1000, "warmup": 20, "replications": 10, "sharing": "orders"},
        "markets": {"town": {"at": "s0", "item": "x", "demand": demand}},
        "plants": plants,
        "links": links,
    }


def cost_of(levels):
    results = tierflow.run(scenario(levels), replications=4000, seed=99, trace=0)
    return results.mean("cost").loc["*", "*"].item()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", type=Path, default=HERE.parent / ".venv-peers")
    theirs, their_seconds = Peers(parser.parse_args().peers)("stockpyl_tuned", CHAIN)
    print(f"stockpyl: {theirs} in {their_seconds:,.0f} CPU seconds", flush=True)

    start = time.process_time()  # loading tierflow's modules counts too
    tuned = tierflow.tune(scenario([CHAIN["start"]] * len(OPTIMUM)), workers=1)
    our_seconds = time.process_time() - start
    ours = tuned.tuning["best"].tolist()
    print(
        f"tierflow: {ours} in {our_seconds:.1f}, {their_seconds / our_seconds:,.0f} times as fast"
    )

    least = cost_of(OPTIMUM)
    for name, levels in ("stockpyl", [round(level) for level in theirs]), ("tierflow", ours):
        cost = cost_of(levels)
        print(f"{name} costs {cost:.4f}, which is {cost / least - 1:z.2%} above the optimum")


if __name__ == "__main__":
    main()
