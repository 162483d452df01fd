"""`tune` and `place` on the real chains, each beside plain runs of the same chain.

python benchmarks/chain_studies.py willems-2008-chains.xlsx [--only tune|place]
"""

import argparse
import tempfile
import time
import warnings

import numpy as np

import tierflow

SERVICE = 0.98


def timed(function, *arguments, **options):
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def totals(results):
    return [results.mean(name).loc["*", "*"].to_numpy() for name in ("cost", "customer_fill_rate")]


def cost_of_one_risk(data, service):
    """Between the two risks, each for all stocks, that lie either side of that service."""
    alike = tierflow.load(data, {f'plants."{name}".risk': None for name in data["plants"]})
    risks = np.geomspace(0.003, 0.03, 7).round(5).tolist()
    costs, services = totals(tierflow.sweep(alike, {"defaults.risk": risks}, trace=0, workers=1))
    assert services[0] > service > services[-1]
    return np.interp(-service, -services, costs)


def tune(workbook, chain):
    data = tierflow.import_chain(workbook, chain).data
    tierflow.run(data, replications=2, workers=1)  # so that neither side pays for first use
    _, one_run = timed(tierflow.run, data, workers=1)
    results, seconds = timed(tierflow.tune, data, service=SERVICE, workers=1)
    (cost,), (served,) = totals(results)
    single = cost_of_one_risk(data, SERVICE)
    print(
        f"Chain {chain}: tune serves {served:.2%} for {cost:,.0f}, and one risk {SERVICE:.0%} for "
        f"{single:,.0f} ({cost / single - 1:+.0%}). It took {seconds:.0f} CPU seconds, "
        f"{seconds / one_run:.0f} times one run's {one_run:.1f} (at most 100).",
        flush=True,
    )


def place(workbook):
    gaps = [tierflow.place(workbook, chain=n, replications=0).record["gap"] for n in range(1, 39)]
    print(f"place proves {gaps.count(0)} of the 38 chains.", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        _, seconds = timed(tierflow.place, workbook, chain=38, out=folder)
    data, year = tierflow.import_chain(workbook, 38).data, {"run.periods": 365, "run.warmup": 0}
    _, runs = timed(tierflow.run, data, replications=10, set=year, trace=0, workers=1)
    print(
        f"Chain 38 is placed, with its files and report, in {seconds:.0f} CPU seconds: "
        f"{seconds / runs:.2f} of the {runs:.0f} for ten replications of a year (at most 1)."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbook")
    parser.add_argument("--only", choices=["tune", "place"])
    options = parser.parse_args()
    warnings.simplefilter("ignore", tierflow.TierflowWarning)
    for chain in ("07", "16") if options.only != "place" else ():
        tune(options.workbook, chain)
    if options.only != "tune":
        place(options.workbook)


if __name__ == "__main__":
    main()
