"""The default forecast beside the textbook one: time, memory, and results on real sales.

    python benchmarks/forecasts.py [FOLDER OF REAL DATA]

Format 1 stands for the textbook rule. It takes about three minutes.
"""

import sys
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
from speed import chain

import tierflow

ROUNDS = 7
WEEK = {"law": "normal", "mean": 100, "sd": 10, "season": [1, 0.8, 0.8, 1, 1.4, 1.7, 0.3]}
CASES = [
    ("Four stages", chain(risk=0.05), "orders", 1),
    ("Four stages", chain(risk=0.05), "orders", 100),
    ("Four stages", chain(risk=0.05), "orders", 1000),
    ("Four stages", chain(risk=0.05), "demand", 1000),
    ("Four stages, weekly pattern", chain(WEEK, risk=0.05), "orders", 1000),
    ("automotive", "automotive", "orders", 200),
    ("automotive", "automotive", "demand", 200),
]


def seconds(scenario, sharing, replications, version):
    start, settings = time.process_time(), {"format": version}
    tierflow.run(scenario, sharing, replications=replications, set=settings, trace=0, workers=1)
    return time.process_time() - start


def peak_megabytes(periods, version):
    tracemalloc.start()
    settings = {"format": version, "run.periods": periods}
    tierflow.Model(chain(WEEK, risk=0.05), replications=1000, set=settings, trace=0).run_model()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def real_sales(folder):
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from real_sales import histories, second_half

    print("\nSecond halves: the risk over the promised one (textbook, default), and the cost ratio")
    for name, history in histories(folder).items():
        cells = []
        for risk in 0.05, 0.01:
            old, new = (second_half(history, risk, version) for version in (1, 2))
            cells.append(f"{risk:.0%}: {old[0]:.2f}, {new[0]:.2f}, {new[1] / old[1]:.2f}")
        print(f"{name:24}", "   ".join(cells))


def main(folder=None):
    warnings.simplefilter("ignore", tierflow.TierflowWarning)
    seconds("automotive", "demand", 1, 2)  # compiles the loops, or loads them
    print(f"CPU time over the textbook rule's, median of {ROUNDS} rounds (at most 2)")
    for name, *case in CASES:
        rounds = np.array([[seconds(*case, version) for version in (1, 2)] for _ in range(ROUNDS)])
        print(f"{name}, {case[1]}, {case[2]:,}: {np.median(rounds[:, 1] / rounds[:, 0]):.2f}")
    for periods in 1000, 4000:
        old, new = (peak_megabytes(periods, version) for version in (1, 2))
        print(f"Peak memory over {periods:,} days: {old:.1f} MB textbook, {new:.1f} MB default")
    if folder:
        real_sales(Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
