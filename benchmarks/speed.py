"""Speed against stockpyl and deepbullwhip, and the cost of the planning BOM, side by side.

    python benchmarks/speed.py [--peers FOLDER]

The peers are installed into an environment of their own, .venv-peers unless another is named.
"""

import argparse
import json
import subprocess
import sys
import time
import warnings
from itertools import pairwise
from pathlib import Path

import numpy as np
from peers import LEVELS, PERIODS, WINDOW

import tierflow

HERE = Path(__file__).parent
STAGES = ["retailer", "wholesaler", "distributor", "factory"]
ROUNDS = 15
ONE_BY_ONE = 5  # replications of a peer that runs them in turn, and so has one rate for any number


def chain(demand=None, **settings):
    links = {
        customer: {"from": supplier, "to": customer, "items": ["crate"], "lead_time": 2}
        for customer, supplier in pairwise(STAGES)
    }
    plants = {stage: {} for stage in STAGES} | {"factory": {"makes": {"crate": {"time": 2}}}}
    demand = demand or {"law": "normal", "mean": 100, "sd": 10}
    return {
        "format": 1,
        "run": {"periods": PERIODS, "seed": 1, "sharing": "orders"},
        "defaults": {"holding_cost": 1, "backlog_cost": 10, **settings},
        "markets": {"shoppers": {"at": "retailer", "item": "crate", "demand": demand}},
        "plants": plants,
        "links": links,
    }


def base_stock_chain(demand=None):
    scenario = chain(demand)
    for stage, level in zip(STAGES, LEVELS, strict=True):
        policy = {"rule": "base-stock", "level": level}
        scenario["plants"][stage] |= {"policy": policy, "initial": level}
    return scenario


def forecasting_chain(risk):
    return chain(risk=risk, forecast={"method": "moving-average", "window": WINDOW})


def seconds(scenario, replications, sharing=None):
    """The whole of `run`: building, drawing, simulating, the metrics and their summary."""
    start = time.process_time()
    tierflow.run(scenario, sharing, replications=replications, trace=0, workers=1)
    return time.process_time() - start


class Peers:
    def __init__(self, folder, wanted=("stockpyl==1.0.2", "deepbullwhip==0.4.1")):
        self._python = folder / ("Scripts" if sys.platform == "win32" else "bin") / "python"
        if not folder.exists():
            subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([self._python, "-m", "pip", "install", "--quiet", *wanted], check=True)

    def __call__(self, function, argument):
        command = [self._python, HERE / "peers.py", function, json.dumps(argument)]
        return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def check_agreement(peers):
    demand = np.random.default_rng(1).normal(100, 10, PERIODS).round().astype(int).tolist()
    replayed = base_stock_chain({"law": "history", "values": demand})
    trace = tierflow.run(replayed, replications=1).trace
    net = (trace["stock"] - trace["backlog"]).to_numpy().reshape(PERIODS, -1).T
    theirs = np.array(peers("stockpyl_net_stock", demand))
    np.testing.assert_array_equal(net[0], theirs[0])
    # It orders on the evening of a day, which upstream is our next morning.
    np.testing.assert_array_equal(net[1:, 1:], theirs[1:, :-1])
    print(f"stockpyl gives the same net stock at all four stages over {PERIODS:,} days.")

    results = tierflow.run(forecasting_chain(0.5), replications=1000, set={"run.warmup": 100})
    ours = results.mean("amplification").loc["retailer", "crate"].item()
    serial, vectorised = peers("deepbullwhip_amplification", 100)
    np.testing.assert_allclose(
        [ours, serial], 1 + 2 * 3 / WINDOW + 2 * (3 / WINDOW) ** 2, rtol=0.01
    )
    print(
        f"The retailer's amplification is {ours:.2f} here and {serial:.2f} in deepbullwhip's "
        f"serial engine. Its vectorised engine gives {vectorised:.2f}."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", type=Path, default=HERE.parent / ".venv-peers")
    peers = Peers(parser.parse_args().peers)
    warnings.simplefilter("ignore", tierflow.TierflowWarning)  # these chains miss their risks
    check_agreement(peers)
    three_tiers = HERE.parent / "tests" / "scenarios" / "three-tiers.toml"
    cases = {
        "stockpyl": lambda: peers("stockpyl_seconds", ONE_BY_ONE) / ONE_BY_ONE,
        "one": lambda: seconds(base_stock_chain(), 1),
        "thousand": lambda: seconds(base_stock_chain(), 1000) / 1000,
        "deepbullwhip": lambda: peers("deepbullwhip_seconds", 1000) / 1000,
        "serial": lambda: peers("deepbullwhip_serial_seconds", ONE_BY_ONE) / ONE_BY_ONE,
        "one forecasting": lambda: seconds(forecasting_chain(0.05), 1),
        "forecasting": lambda: seconds(forecasting_chain(0.05), 1000) / 1000,
        "orders": lambda: seconds(three_tiers, None, "orders"),
        "planning-bom": lambda: seconds(three_tiers, None, "planning-bom"),
    }
    # The cases take turns, so that a busy moment of the machine falls on all of them.
    rounds = [[case() for case in cases.values()] for _ in range(ROUNDS)]
    took = dict(zip(cases, np.median(rounds, axis=0), strict=True))
    print(f"\nStage-periods per CPU second, median of {ROUNDS} rounds")
    for title, ours, theirs, target in [
        ("1 replication, against stockpyl", "one", "stockpyl", 5),
        ("1,000 replications, against stockpyl", "thousand", "stockpyl", 2000),
        ("1 replication, against deepbullwhip", "one forecasting", "serial", 1),
        ("1,000 replications, against deepbullwhip", "forecasting", "deepbullwhip", 6),
    ]:
        rates = f"{4 * PERIODS / took[ours]:,.0f} against {4 * PERIODS / took[theirs]:,.0f}"
        print(f"{title}: {rates}, {took[theirs] / took[ours]:,.2f} times (target {target:,})")
    ratio = took["planning-bom"] / took["orders"]
    print(f"three-tiers, planning-bom against orders: {ratio:.2f} times the time (at most 1.5)")


if __name__ == "__main__":
    main()
