"""Finds the period and the limit that leave a programme without a plan.

Making nothing meets every constraint but the storage limits and the targets for the end of the
horizon, so one of those is at fault.
"""

from dataclasses import replace

import numpy as np

from ....network.errors import InputError
from ....network.fields import Floats
from .programme import Programme
from .solver import Solver


class InfeasiblePlan(InputError):
    """No plan meets `limit` (a parameter's name) in `period`, for the replication in `column`."""

    period: int
    limit: str
    column: int


def explain(programme: Programme, given: Floats, column: int) -> InfeasiblePlan:
    """The error for an input with which `programme` has no solution."""
    ahead, limit, problem = _overflow(programme, given) or _shortfall(programme, given)
    period = programme.period + ahead
    error = InfeasiblePlan(
        limit,
        f"cannot be met in period {period}, as planned in period {programme.period}: {problem}",
    )
    error.period, error.limit, error.column = period, limit, column
    return error


def _overflow(programme: Programme, given: Floats) -> tuple[int, str, str] | None:
    """The first period whose storage limit cannot be kept, even with no target to reach."""
    storage, columns = programme.rows["storage"], programme.columns
    for ahead, row in enumerate(storage):
        lifted = _lift_rows(_without_targets(programme), storage[ahead:])
        held = np.zeros_like(programme.cost)
        held[[columns["stock"][ahead], columns["raw_stock"][ahead]]] = 1
        least, room = _least(lifted, held, given), programme.row_upper[row]
        if least > room + 1e-7:
            remedy = "Raise storage" + (", or shorten the fence." if _is_frozen(programme) else ".")
            return (
                ahead,
                "storage",
                f"{least:,.6g} units must be stored, with room for {room:,.6g}. {remedy}",
            )
    return None


def _shortfall(programme: Programme, given: Floats) -> tuple[int, str, str]:
    """By how much the horizon's end misses its target, and the limit whose lifting helps most."""
    columns, last = programme.columns, len(programme.columns["stock"]) - 1
    stock, backlog = columns["stock"][-1], columns["backlog"][-1]
    owed = np.zeros_like(programme.cost)
    owed[[stock, backlog]] = -1, 1
    target = programme.lower[stock] - programme.upper[backlog]
    name = "end_stock" if target > 0 else "end_backlog"
    if programme.lower[stock] > (room := programme.row_upper[programme.rows["storage"][-1]]):
        return (
            last,
            "storage",
            f"end_stock exceeds the room for {room:,.6g}. Raise storage, or lower end_stock.",
        )

    loose = _without_targets(programme)
    # With a limit lifted, stock would otherwise be made without end.
    loose.upper[stock] = programme.lower[stock] + given[len(columns["forecast"])]
    uncapped = loose.upper.copy()
    uncapped[columns["production"]] = np.inf
    lifted = {
        "capacity": replace(loose, upper=uncapped),
        "storage": _lift_rows(loose, programme.rows["storage"]),
        "units_per_worker": _lift_rows(loose, programme.rows["labour"]),
        "fence": replace(loose, given=loose.given[~np.isin(loose.given, columns["supply"])]),
    }
    left = {
        limit: round(max(_least(other, owed, given[: len(other.given)]) + target, 0), 6)
        for limit, other in lifted.items()
    }
    limit = min(left, key=left.__getitem__)
    remedy = "Shorten the fence" if limit == "fence" else f"Raise {limit}"
    missing = _least(loose, owed, given) + target
    problem = f"production falls {missing:,.6g} units short of the forecast and {name}."
    return last, limit, f"{problem} {remedy}, lengthen the horizon, or relax {name}."


def _least(programme: Programme, objective: Floats, given: Floats) -> float:
    plan = Solver(replace(programme, objective=objective)).solve(given)
    return np.inf if plan is None else float(objective @ plan)


def _is_frozen(programme: Programme) -> bool:
    return programme.columns["supply"][0] in programme.given


def _lift_rows(programme: Programme, rows: np.ndarray) -> Programme:
    row_upper = programme.row_upper.copy()
    row_upper[rows] = np.inf
    return replace(programme, row_upper=row_upper)


def _without_targets(programme: Programme) -> Programme:
    lower, upper = programme.lower.copy(), programme.upper.copy()
    lower[programme.columns["stock"][-1]] = 0
    upper[programme.columns["backlog"][-1]] = np.inf
    return replace(programme, lower=lower, upper=upper)
