"""Speed against the released code, side by side.

    python benchmarks/release.py [--chains willems-2008-chains.xlsx] [--only WORD]

The release is taken from git and installed in a temporary folder. Each side has a process of its
own, and the two take turns. With the workbook, three real chains are run too, for about an hour.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from statistics import median

from speed import base_stock_chain, forecasting_chain

import tierflow

RELEASE = "36ce43b"
ROOT = Path(__file__).parents[1]
THREE_TIERS = str(ROOT / "tests" / "scenarios" / "three-tiers.toml")
SCHEMES = "orders", "planning-bom"
FOUR_STAGES = {"base stock": base_stock_chain(), "moving average": forecasting_chain(0.05)}


def serve():
    """One side: for each line of input, make that call and print its CPU time and the peak MiB."""
    warnings.simplefilter("ignore")
    for scheme in SCHEMES:  # so that imports and first use are left out
        for scenario in THREE_TIERS, *FOUR_STAGES.values():
            tierflow.run(scenario, scheme, replications=2, set={"run.periods": 60})
    for line in sys.stdin:
        function, options = json.loads(line)
        start = time.process_time()
        getattr(tierflow, function)(workers=1, **options)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        mebibytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
        print(json.dumps([time.process_time() - start, mebibytes]), flush=True)


class Side:
    """A process that runs one version of tierflow."""

    def __init__(self, environment):
        command, pipe = [sys.executable, __file__, "--serve"], subprocess.PIPE
        self._process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, text=True, env=environment
        )

    def start(self, function, options):
        print(json.dumps([function, options]), file=self._process.stdin, flush=True)

    def result(self):
        return json.loads(self._process.stdout.readline())

    def seconds(self, function, options):
        self.start(function, options)
        return self.result()[0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.communicate()


def show(title, pairs, target):
    """The ratio is the median of those of the rounds, so that a busy moment falls on both sides."""
    first, second = map(median, zip(*pairs, strict=True))
    ratio = median(a / b for a, b in pairs)
    print(
        f"{title}: {first:.3f} s against {second:.3f} s, {ratio:.2f} times ({target})", flush=True
    )


def four_stages(release, ours):
    with Side(release) as old, Side(ours) as new:
        for name, scenario in FOUR_STAGES.items():
            for count, target in (1, 2.5), (1000, 2):
                call = "run", {"scenario": scenario, "replications": count, "trace": 0}
                pairs = [(old.seconds(*call), new.seconds(*call)) for _ in range(15)]
                show(f"Four stages, {name}, {count:,} replications", pairs, f"target {target}")


def sweeps(release, ours):
    """Each round has other risks, or its levels would be found in a cache."""
    scenarios = {"Four stages": FOUR_STAGES["moving average"], "three-tiers": THREE_TIERS}
    with Side(release) as old, Side(ours) as new:
        for name, scenario in scenarios.items():
            for trace in 0, 1:
                pairs = []
                for turn in range(3):
                    risks = [(n + 1 + turn / 4 + trace / 8) / 1000 for n in range(32)]
                    options = {"scenario": scenario, "vary": {"defaults.risk": risks}}
                    call = "sweep", options | {"replications": 20, "trace": trace}
                    pairs.append((old.seconds(*call), new.seconds(*call)))
                show(f"{name}, 32 risks, {trace} traced", pairs, "target 10")


def faults(_, ours):
    """Each round has another seed, for the same reason."""
    cases = [(THREE_TIERS, "engines", each) for each in ("demand", "schedule", "planning-bom")]
    with Side(ours) as new:
        for scenario, link, scheme in cases:
            for fault in "noise", "loss":
                pairs, faulty = [], {"set": {f"links.{link}.cooperation.{fault}": 0.2}}
                for seed in range(1 if fault == "loss" and scheme != "demand" else 3):
                    plain = {"scenario": scenario, "sharing": scheme, "seed": seed}
                    plain |= {"replications": 200, "trace": 0}
                    pairs.append((new.seconds("run", plain | faulty), new.seconds("run", plain)))
                show(f"{fault} under {scheme}, against none", pairs, "at most 5")


def commands(release, ours):
    def seconds(environment, arguments):
        start, command = time.perf_counter(), [sys.executable, "-m", "tierflow", *arguments]
        subprocess.run(command, env=environment, check=True, capture_output=True)
        return time.perf_counter() - start

    small = ["run", THREE_TIERS, "--replications", "10"]
    for arguments, target in (["check", "automotive"], "at most 0.67"), (small, "at most 1"):
        pairs = [(seconds(ours, arguments), seconds(release, arguments)) for _ in range(10)]
        show(f"The whole of `{arguments[0]}`, against the release", pairs[1:], target)


def chains(release, ours, workbook, only):
    """The sides run at the same time, since the machine's speed drifts over so long a case."""
    for number in [each for each in ("16", "26", "38") if not only or each in only]:
        scenario = tierflow.import_chain(workbook, number).data | {"format": 1}
        for scheme in [each for each in SCHEMES if each in only] or SCHEMES:
            options = {"scenario": scenario, "sharing": scheme, "replications": 100}
            options["set"] = {"run.periods": 365, "run.warmup": 0}
            with Side(release) as old, Side(ours) as new:
                old.start("run", options), new.start("run", options)
                (before, _), (after, peak) = old.result(), new.result()
            show(f"Chain {number}, {scheme}", [(before, after)], f"target 3; {peak:,.0f} MiB")


def installed(folder):
    """The environment in which `tierflow` is the release."""
    source, target = folder / "source", folder / "release"
    subprocess.run(["git", "clone", "--quiet", ROOT, source], check=True)
    subprocess.run(["git", "-C", source, "checkout", "--quiet", RELEASE], check=True)
    install = ["pip", "install", "--quiet", "--no-deps", "--target", target, source]
    subprocess.run([sys.executable, "-m", *install], check=True)
    return os.environ | {"PYTHONPATH": str(target)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chains", type=Path, metavar="WORKBOOK")
    parser.add_argument("--only", nargs="+", metavar="WORD", help="as in: sweeps 16 orders")
    given = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as folder:
        sides = installed(Path(folder)), dict(os.environ)
        for part in four_stages, sweeps, faults, commands:
            if not given.only or part.__name__ in given.only:
                part(*sides)
        if given.chains:
            chains(*sides, given.chains, given.only or ())


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main()
