"""What the examples and 300 random networks gave when the baselines were stored.

A baseline shows that a change left the results alone, and not that they are right. After a change
that is meant to alter them, store new ones with `make baselines`, and say why in its commit.
"""

import gzip
import hashlib
import json
import warnings
from pathlib import Path

import numpy as np

import tierflow

FILE = Path(__file__).parent / "stored" / "baselines.json.gz"
NETWORKS = 300
SCHEMES = ["orders", "demand", "schedule", "planning-bom"]


def figures_of(scenario):
    """Digests of the trace and the messages, and for each metric a sum that weighs every cell."""
    with warnings.catch_warnings(action="ignore"):
        results = tierflow.run(scenario, replications=3, trace=3, workers=1)
    trace = results.trace.select_dtypes("number").to_numpy() + 0.0
    messages = results.messages[["replication", "day", "sender", "receiver", "kind"]]
    cells = results.replications.select_dtypes("number")
    weights = 1 + np.sqrt(np.arange(len(cells)))
    return {
        "trace": hashlib.sha256(np.ascontiguousarray(trace)).hexdigest()[:16],
        "messages": hashlib.sha256(messages.to_csv(lineterminator="\n").encode()).hexdigest()[:16],
        "metrics": {name: float(cells[name].fillna(-1) @ weights) for name in cells},
    }


def numpy_draws():
    """A digest of what numpy draws, which its releases may change. 2.5 has other binomials."""
    generator = np.random.Generator(np.random.SFC64(1))
    laws = {
        "binomial": (962, 0.3),
        "poisson": (40,),
        "negative_binomial": (3, 0.1),
        "normal": (9, 2),
    }
    drawn = [getattr(generator, law)(*given, 20_000).round(6) for law, given in laws.items()]
    return hashlib.sha256(np.array(drawn, dtype=float)).hexdigest()[:16]


def stored():
    return json.loads(gzip.decompress(FILE.read_bytes()))


def _scenarios():
    """Those already stored are kept, so that new baselines differ only where the results do."""
    if FILE.exists():
        return {name: case["scenario"] for name, case in stored()["cases"].items()}
    from hypothesis import HealthCheck, given, settings
    from random_networks import scenarios

    found = {}
    for path in sorted((Path(__file__).parents[1] / "runs" / "examples").glob("*.toml")):
        for scheme in SCHEMES:
            data = tierflow.load(path, {"run.sharing": scheme}).as_data()
            found[f"{path.stem} under {scheme}"] = data
    drawn = []

    @settings(max_examples=NETWORKS, derandomize=True, suppress_health_check=[*HealthCheck])
    @given(scenarios())
    def collect(scenario):
        drawn.append(scenario)

    collect()
    return found | {f"random {number}": scenario for number, scenario in enumerate(drawn)}


if __name__ == "__main__":
    cases = {name: {"scenario": each, **figures_of(each)} for name, each in _scenarios().items()}
    FILE.write_bytes(
        gzip.compress(json.dumps({"draws": numpy_draws(), "cases": cases}).encode(), mtime=0)
    )
