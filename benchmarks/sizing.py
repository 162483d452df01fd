"""What a trend or a dispersion adds to the time and the memory of a run.

    python benchmarks/sizing.py [--rounds 3] [--only TEXT]

Each side is a fresh process, which first runs a small scenario so that imports are not counted.
Time is that of the processor, and memory is the process's peak.
"""

import argparse
import json
import resource
import statistics
import subprocess
import sys
import time
import warnings
from pathlib import Path

SCENARIO = Path(__file__).parents[1] / "tests" / "cases" / "slow-trend.toml"
TARGET = 5

DEMAND, LEAD_TIME = "markets.town.demand", "links.sea.lead_time"
SUPPLIER = {
    "links.sea.from": "works",
    "plants.works": {"makes": {"x": {"time": 30}}},
    "run.sharing": "planning-bom",
}
LINE = {
    "markets": {},
    "plants": {},
    "lines.shop": {"volume": 10**8, "stations": {"s": {"x": 0.54, "y": 0.33, "z": 0.13}}},
    "links.sea": {"to": "shop", "items": ["x", "y", "z"], "lead_time": 10},
}
USES = {"x": 4, "y": 6, "z": 1}
COMMON_PART = LINE | {
    "links.sea.from": "works",
    "plants.works": {"makes": {i: {"time": 2, "uses": {"p": n}} for i, n in USES.items()}},
    "links.parts": {"to": "works", "items": ["p"], "lead_time": 5},
    "run.sharing": "planning-bom",
}

TREND, DISPERSION = (f"{DEMAND}.trend", 0, 5), ("lines.shop.dispersion", 1, 40)
CASES = {
    "Trend, lead time of 60 to 120": ({}, *TREND),
    "Trend, lead time of 90": ({LEAD_TIME: 90}, *TREND),
    "Trend, lead time of 2": ({LEAD_TIME: 2}, *TREND),
    "Trend, sd of 6,000": ({f"{DEMAND}.sd": 6000}, *TREND),
    "Trend, Poisson": ({DEMAND: {"law": "poisson", "mean": 10_000}}, *TREND),
    "Trend, negative binomial": ({f"{DEMAND}.law": "negative-binomial"}, *TREND),
    "Trend, closed days": ({f"{DEMAND}.season": [1, 1, 1, 1, 1, 0, 0]}, *TREND),
    "Trend, rho of 0.5": ({f"{DEMAND}.rho": 0.5}, *TREND),
    "Trend, 2% defects": ({"links.sea.defects": 0.02}, *TREND),
    "Trend, with a supplier": (SUPPLIER, *TREND),
    "Trend, with a capacity": ({"links.sea.capacity": 14_000}, *TREND),
    "Dispersion, volume of 1e8": (LINE, *DISPERSION),
    "Dispersion, a common part": (COMMON_PART, *DISPERSION),
}


def measure(settings):
    import tierflow

    warnings.simplefilter("ignore")
    tierflow.run("promotions", replications=2, workers=1)
    start = time.process_time()
    tierflow.run(SCENARIO, set=settings, workers=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(time.process_time() - start, peak / (2**20 if sys.platform == "darwin" else 2**10))


def in_fresh_process(settings):
    command = [sys.executable, __file__, "--measure", json.dumps(settings)]
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return [float(word) for word in printed.split()]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="", help="the cases whose title holds this")
    parser.add_argument("--measure", type=json.loads, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.measure is not None:
        return measure(given.measure)

    print(f"Without against with, median of {given.rounds} rounds. Target: {TARGET} times at most.")
    for title, (settings, key, *values) in CASES.items():
        if given.only in title:
            rounds = [
                [n for value in values for n in in_fresh_process(settings | {key: value})]
                for _ in range(given.rounds)
            ]
            plain, small, timed, large = map(statistics.median, zip(*rounds, strict=True))
            print(
                f"{title:32}{plain:6.2f} against {timed:5.2f} s, {timed / plain:4.1f} times;"
                f"{small:5.0f} against {large:4.0f} MiB",
                flush=True,
            )


if __name__ == "__main__":
    main()
