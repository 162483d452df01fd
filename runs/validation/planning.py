"""Lot sizing and tactical planning, beside what their papers print."""

import numpy as np
from numpy.typing import ArrayLike

from ...agents.features.tactical.forecast import roll_forecast
from ...agents.features.tactical.planner import RollingPlanner
from ...agents.rules.lots.costs import LotCosts
from ...agents.rules.lots.wagner_whitin import wagner_whitin
from ..tools.tactical import tactical
from ..tools.tactical_file import load_case
from .row import Row

_DEMAND_OF_1958 = [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56]
_SETUPS_OF_1958 = [85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114]
_DEMAND_OF_TABLE_1 = [62, 35, 38, 29, 26, 34, 45, 38, 51]

# Label, metric, statistic, format, and figure 5 of Genin, Lamouri and Thomas (2007).
_INDICATORS = [
    ("cost", "cost", "mean", ",.0f", "235,000 → 228,000"),
    (
        "cost without the charges for changes",
        "cost_without_changes",
        "mean",
        ",.0f",
        "235,000 → 228,000",
    ),
    ("sd of cost", "cost", "sd", ",.0f", "13,790 → 12,860"),
    ("service", "service", "mean", ".1%", "62% → 71%"),
    ("changes", "changes", "mean", ".1f", "11 → 3"),
    ("closing backlog", "closing_backlog", "mean", ".1f", "none"),
]
_UNEXPLAINED = (
    "It moves as in the paper. Neither reading of demand gives the printed size, and the paper "
    "does not say enough to tell why."
)
_NOTES = {
    "cost": "The paper leaves open which forecast demand is drawn around, and its histogram of "
    "costs disagrees with its means.",
    "cost without the charges for changes": "Around the first forecast this is close to the "
    "print, so the paper may have drawn demand so and left these charges out.",
    "sd of cost": _UNEXPLAINED,
    "service": _UNEXPLAINED,
    "changes": _UNEXPLAINED,
    "closing backlog": "The year's cost leaves out the making of these units.",
}


def rows(runs: int = 10_000) -> list[Row]:
    """Lot sizes, the first tactical plan and the experiment on its policies."""
    return [*_lot_rows(), *_first_plan_rows(), *_experiment_rows(runs)]


def _listed(values: ArrayLike) -> str:
    return ", ".join(f"{value:.0f}" for value in np.asarray(values))


def _lot_rows() -> list[Row]:
    classic = wagner_whitin(_DEMAND_OF_1958, LotCosts(_SETUPS_OF_1958, 1, 0))
    within = sum(_DEMAND_OF_1958) / 2
    found = [
        Row(
            "Wagner and Whitin (1958), lots",
            _listed(classic.lots),
            "98, 0, 97, 0, 121, 0, 0, 112, 0, 67, 135, 0",
        ),
        Row(
            "Wagner and Whitin (1958), cost",
            f"{classic.expected_cost:,.0f}",
            "864",
            f"Ours includes {within:.0f} for holding within periods, as in Egri and Váncza (2006).",
        ),
    ]
    for run_out in 0, 0.05, 0.15:
        plan = wagner_whitin(_DEMAND_OF_1958, LotCosts(400, 1, 20, run_out))
        found.append(
            Row(
                f"The same demand with setup 400, holding 1, unit cost 20, run-out {run_out}",
                f"lots {_listed(plan.lots[plan.lots > 0])}; cost {plan.expected_cost:,.2f}; "
                f"{plan.expected_setups:.3f} setups",
                "none",
                "Egri and Váncza (2006) print no worked case. Their obsolescence term omits the "
                "unit cost, which their text calls for." * (run_out == 0.05),
            )
        )
    return found


def _first_plan_rows() -> list[Row]:
    case = load_case("reference-plan")
    forecast = np.array(case.demand.forecast)
    plan = RollingPlanner(case.parameters(), "free", 1).replan(forecast, **dict(case.opening))
    for demand in _DEMAND_OF_TABLE_1:
        forecast = roll_forecast(forecast, demand, case.demand.smoothing)
    return [
        Row(
            "Genin, Lamouri and Thomas (2007), table 1, the forecast made in month 10",
            _listed(forecast),
            "38, 41, 48, 54, 57, 55, 50, 43, 36, 31, 30, 30",
            "A month enters the horizon with the last forecast made for it a year before.",
        ),
        Row("Cost of their first plan", f"{plan.horizon_cost[0]:,.2f}", "none"),
    ]


def _experiment_rows(runs: int) -> list[Row]:
    policies = ["free", "reference"]
    summary = tactical("reference-plan", replications=runs, policies=policies).summary
    table = summary.set_index(["demand", "policy", "metric"])
    return [
        Row(
            f"Free → reference plan, demand around the {reading} forecast, {runs:,} runs: {label}",
            " → ".join(format(table.loc[(reading, p, metric), statistic], style) for p in policies),
            printed,
            _NOTES[label],
        )
        for reading in ("first", "rolling")
        for label, metric, statistic, style, printed in _INDICATORS
    ]
