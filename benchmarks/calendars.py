"""What a calendar adds to the time of a run.

    python benchmarks/calendars.py

It takes about two minutes.
"""

import time
import warnings

import numpy as np

import tierflow

ROUNDS = 5
HOLIDAYS = ["2026-04-03", "2026-04-06", "2026-05-01", "2026-05-14", "2026-05-25", "2026-11-11"]


def scenarios():
    """The furniture maker with no calendar, and with ever more closed days."""
    given = tierflow.load("furniture").as_data()
    del given["links"]["boards"]["review_on"]
    week, august = given["calendars"]["week"], given["calendars"]["august"]
    calendars = {
        "none": ({}, {}),
        "week": (week, week),
        "closure": (week, august),
        "holidays": (week | {"closed": HOLIDAYS}, week | {"closed": august["closed"] + HOLIDAYS}),
    }
    return {
        name: given | {"calendars": {"week": usual, "august": works}}
        for name, (usual, works) in calendars.items()
    }


def seconds(scenario, sharing, replications):
    start = time.process_time()
    tierflow.run(scenario, sharing, replications=replications, workers=1)
    return time.process_time() - start


def main():
    warnings.simplefilter("ignore", tierflow.TierflowWarning)
    cases = scenarios()
    print(f"CPU time over that with no calendar, median of {ROUNDS} rounds (at most 1.2)")
    for sharing in "orders", "planning-bom":
        seconds(cases["holidays"], sharing, 1)  # compiles the loops, or loads them
        for replications in 50, 1000:
            rounds = np.array(
                [[seconds(s, sharing, replications) for s in cases.values()] for _ in range(ROUNDS)]
            )
            ratios = zip(cases, np.median(rounds / rounds[:, :1], axis=0), strict=True)
            cells = ", ".join(f"{name} {ratio:.2f}" for name, ratio in list(ratios)[1:])
            print(f"{sharing}, {replications:,} ({np.median(rounds[:, 0]):.2f} s): {cells}")


if __name__ == "__main__":
    main()
