"""Solves one programme for many inputs, on HiGHS."""

from collections.abc import Mapping

import highspy
import numpy as np

from ....network.errors import InputError
from ....network.fields import Floats
from .programme import Programme

# On programmes this small, presolve, scaling and steepest-edge pricing cost more than they save.
_QUICK: dict[str, str | float] = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 0,
    "dual_feasibility_tolerance": 1e-9,
}
_NO_SOLUTION = (
    highspy.HighsModelStatus.kInfeasible,
    highspy.HighsModelStatus.kUnboundedOrInfeasible,  # no cost is negative, so not unbounded
)


class Solver:
    """Solves one period's programme for each replication in turn.

    Every solve starts afresh, so that its result depends on its own input alone.
    """

    def __init__(self, programme: Programme) -> None:
        self._period, self._given = programme.period, programme.given
        self._quick, self._careful = _highs(_QUICK), _highs({})
        self._model = model = highspy.HighsLp()
        model.num_row_, model.num_col_ = programme.matrix.shape
        model.col_cost_ = programme.objective
        model.col_lower_, model.col_upper_ = programme.lower, programme.upper
        model.row_lower_, model.row_upper_ = programme.row_lower, programme.row_upper
        model.a_matrix_.start_ = programme.matrix.indptr
        model.a_matrix_.index_ = programme.matrix.indices
        model.a_matrix_.value_ = programme.matrix.data

    def solve(self, given: Floats) -> Floats | None:
        """The best plan with the programme's given columns at these values, if there is a plan."""
        for highs in self._quick, self._careful:
            highs.passModel(self._model)
            accepted = highs.changeColsBounds(len(given), self._given, given, given)
            if accepted == highspy.HighsStatus.kError:
                break
            highs.run()
            status = highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                return np.array(highs.getSolution().col_value)
            if status in _NO_SOLUTION and highs is self._careful:
                return None
        raise InputError(
            f"period {self._period}",
            "the plan's numbers are too large or too far apart to be solved reliably. "
            "Count in larger units, or bring the dearest cost nearer to the cheapest.",
        )


def _highs(options: Mapping[str, str | float]) -> highspy.Highs:
    highs = highspy.Highs()
    for option, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(option, value)
    return highs
