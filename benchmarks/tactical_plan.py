"""The rolling plan against a loop of scipy's linprog on the same programmes, in CPU time.

Usage: python benchmarks/tactical_plan.py [REPLICATIONS]

Our time includes building the programmes and costing the plans. linprog is handed finished
matrices, dense or sparse, and the faster of the two counts.
"""

import sys
from time import process_time

import numpy as np
from scipy.optimize import linprog

from tierflow.agents.features.tactical.forecast import roll_forecast
from tierflow.agents.features.tactical.planner import RollingPlanner
from tierflow.agents.features.tactical.programme import POLICIES, build_programme
from tierflow.runs.tools.tactical_file import load_case

TARGET = 4


def with_linprog(programme, inputs, dense):
    """Each column's supply plan, and the time that the loop took."""
    matrix = programme.matrix.toarray() if dense else programme.matrix.tocsr()
    equal, limit = programme.row_lower == programme.row_upper, programme.row_upper
    constraints = matrix[~equal], limit[~equal], matrix[equal], limit[equal]
    bounds = np.column_stack([programme.lower, programme.upper])
    start, plans = process_time(), []
    for given in inputs.T:
        bounds[programme.given] = given[: len(programme.given), None]
        plans.append(linprog(programme.objective, *constraints, bounds).x)
    return np.transpose(plans), process_time() - start


def race(policy, replications):
    """Seconds per programme, ours and linprog's, over a year of the bundled example."""
    case = load_case("reference-plan")
    parameters, rng = case.parameters(), np.random.default_rng(0)
    planner = RollingPlanner(parameters, policy, replications)
    forecast = np.tile(np.array(case.demand.forecast)[:, None], replications)
    stock = backlog = raw = np.zeros(replications)
    plan = planner.replan(forecast, stock, backlog, raw)
    ours, theirs = 0.0, np.zeros(2)

    # The first period is the same in all replications and is solved once, so it is not timed.
    for period in range(2, case.run.periods + 1):
        demand = np.maximum(rng.normal(forecast[0], case.demand.sd), 0)
        net = stock - backlog + plan.production[0] - demand
        stock, backlog = np.maximum(net, 0), np.maximum(-net, 0)
        raw = np.maximum(raw + plan.supply[0] - plan.production[0], 0)
        forecast = roll_forecast(forecast, demand, case.demand.smoothing)
        inputs = np.vstack([forecast, stock, backlog, raw, plan.workers[0], plan.supply[1:]])

        start = process_time()
        plan = planner.replan(forecast, stock, backlog, raw)
        ours += process_time() - start

        programme = build_programme(parameters, period, policy)
        for dense in 0, 1:
            plans, seconds = with_linprog(programme, inputs, dense)
            theirs[dense] += seconds
            for name in "production", "supply", "workers", "overtime":
                found = plans[programme.columns[name]]
                np.testing.assert_allclose(getattr(plan, name), found, atol=1e-6, err_msg=name)
    solved = replications * (case.run.periods - 1)
    return ours / solved, theirs.min() / solved


def main(replications=50):
    print(f"{'policy':<10} {'tierflow':>9} {'linprog':>9} {'ratio':>6}   (plans agree to 1e-6)")
    ratios = []
    for policy in POLICIES:
        ours, theirs = race(policy, replications)
        ratios.append(theirs / ours)
        print(f"{policy:<10} {ours * 1e3:6.2f} ms {theirs * 1e3:6.2f} ms {ratios[-1]:6.1f}")
    if min(ratios) < TARGET:
        sys.exit(f"The target is a ratio of {TARGET} or more.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
