"""How time and memory grow with the length of a run.

    python benchmarks/scale.py

Each case is a whole `run` to a result folder, in a fresh process, on Linux or macOS.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from speed import forecasting_chain

import tierflow

ROUNDS = 3


def _measure(scenario, options):
    run = tierflow.run  # so that its imports are not counted
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        results = run(scenario, out=Path(folder, "results"), workers=1, **options)
        seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return (
        seconds,
        peak / (2**20 if sys.platform == "darwin" else 2**10),
        len(results.network.stocks),
    )


def measure(scenario, **options):
    """CPU seconds, peak MiB and the number of stocks."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measure, (scenario, options))


def longer_runs():
    cases = [{"replications": 1000, "set": {"run.periods": days}} for days in (1000, 10_000)]
    rounds = [[measure(forecasting_chain(0.05), **case) for case in cases] for _ in range(ROUNDS)]
    for place, (name, unit, target) in enumerate([("time", "s", 11), ("memory", "MiB", 1.1)]):
        short, long = (median(each[case][place] for each in rounds) for case in (0, 1))
        print(
            f"10 times the periods, {name}: {long:.1f} against {short:.1f} {unit}, "
            f"{long / short:.2f} times (at most {target})"
        )


if __name__ == "__main__":
    longer_runs()
