"""The rolling plan: each period, every replication plans its whole horizon again."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....network.errors import InputError, suggest
from ....network.fields import Floats
from .infeasibility import explain
from .parameters import TacticalParameters
from .programme import POLICIES, PRICES, Policy, build_programme
from .solver import Solver

_DECIMALS = 9  # drops the solver's rounding noise
_SMALLEST_CHANGE = 1e-6


@dataclass(frozen=True, slots=True)
class TacticalPlan:
    """One period's plan of production and supply, with what it costs.

    Plans are horizon x replications, the current period first. The rest is by replication.
    """

    production: Floats
    supply: Floats
    workers: Floats
    overtime: Floats
    costs: dict[str, Floats]  # of what is decided for this period; `stock_costs` gives the rest
    changes: NDArray[np.int64]  # 1 where this period's supply is not what was last planned for it
    horizon_cost: Floats  # of the whole plan if the forecast comes true, without change charges


class RollingPlanner:
    """Keeps each replication's workforce and last supply plan from one period to the next.

    `free` plans afresh, `reference` weighs the charges for changing the last supply plan, and
    `frozen` keeps that plan inside the fence. All three pay the charges.
    Genin, Lamouri and Thomas (2007), sections 3 and 4.
    """

    def __init__(
        self,
        parameters: TacticalParameters,
        policy: Policy,
        replications: int,
        whole_units: bool = False,
    ) -> None:
        """With `whole_units`, the supply so far is rounded up before it is costed and agreed."""
        if policy not in POLICIES:
            raise InputError("policy", f'"{policy}" is unknown. {suggest(policy, POLICIES)}')
        self.parameters, self.policy = parameters, policy
        self._whole_units = whole_units
        self.period = 0
        self._workers = np.full(replications, float(parameters.workers))
        self._agreed = np.empty((0, replications))

    def replan(
        self, forecast: ArrayLike, stock: ArrayLike, backlog: ArrayLike, raw_stock: ArrayLike
    ) -> TacticalPlan:
        """Plan the next period, given its opening state and a horizon x replications forecast.

        Raises `InfeasiblePlan`, and stays as it was, if any replication has no plan.
        """
        period = self.period + 1
        programme = build_programme(self.parameters, period, self.policy if self.period else "free")
        given = self._inputs(forecast, stock, backlog, raw_stock)[: len(programme.given)]

        solver = Solver(programme)
        solved: dict[bytes, Floats] = {}
        solution = np.empty((len(programme.cost), len(self._workers)))
        for column, values in enumerate(np.ascontiguousarray(given.T)):
            if (key := values.tobytes()) not in solved:
                if (best := solver.solve(values)) is None:
                    raise explain(programme, values, column)
                solved[key] = best
            solution[:, column] = solved[key]
        solution = np.maximum(solution.round(_DECIMALS), 0.0)

        plan = {name: solution[programme.columns[name]] for name in PRICES}
        if self._whole_units:
            so_far = np.ceil(np.cumsum(plan["supply"], axis=0) - _SMALLEST_CHANGE) + 0.0
            plan["supply"] = np.diff(so_far, axis=0, prepend=0.0)
        spent = {name: programme.cost[programme.columns[name], None] * plan[name] for name in plan}
        charges, changes = self._changes(plan["supply"])
        costs = {
            "supply": spent["supply"][0],
            "wages": spent["workers"][0],
            "hiring": spent["hired"][0],
            "layoff": spent["laid_off"][0],
            "overtime": spent["overtime"][0],
            "change": charges,
        }
        self.period = period
        self._workers, self._agreed = plan["workers"][0].copy(), plan["supply"][1:].copy()
        return TacticalPlan(
            plan["production"],
            plan["supply"],
            plan["workers"],
            plan["overtime"],
            costs,
            changes,
            _total(np.concatenate(list(spent.values()))),
        )

    def stock_costs(self, stock: Floats, backlog: Floats, raw_stock: Floats) -> dict[str, Floats]:
        """The costs of the state in which the period last planned really ended."""
        closing = {"holding": stock, "backlog": backlog, "raw_holding": raw_stock}
        return {
            kind: self.parameters.over(f"{kind}_cost", self.period, 1) * units
            for kind, units in closing.items()
        }

    def _inputs(self, forecast: ArrayLike, *opening: ArrayLike) -> Floats:
        """Each replication's values for `Programme.given`, as a column."""
        horizon, replications = self.parameters.horizon, len(self._workers)
        ahead = np.asarray(forecast, dtype=float)
        if len(ahead) != horizon:
            raise InputError("forecast", f"has {len(ahead)} periods. Give the horizon's {horizon}.")
        inputs = np.vstack(
            [
                np.broadcast_to(ahead.reshape(horizon, -1), (horizon, replications)),
                *(np.broadcast_to(units, replications) for units in opening),
                self._workers,
                self._agreed,
            ]
        )
        if not (np.isfinite(inputs) & (inputs >= 0)).all():
            raise InputError(
                f"period {self.period + 1}", "forecasts and stocks must be finite, and 0 or more."
            )
        return inputs

    def _changes(self, supply: Floats) -> tuple[Floats, NDArray[np.int64]]:
        if not self.period:
            return np.zeros_like(supply[0]), np.zeros(supply.shape[1], dtype=np.int64)
        added = supply[:-1] - self._agreed
        added[np.abs(added) <= _SMALLEST_CHANGE + 1e-12 * self._agreed] = 0
        expedite, cancel = (charge[:, None] for charge in self.parameters.change_costs())
        charges = expedite * np.maximum(added, 0) + cancel * np.maximum(-added, 0)
        return _total(charges), (added[0] != 0).astype(np.int64)


def _total(rows: Floats) -> Floats:
    # numpy's sum adds in another order when there is one column, which would change the last bit.
    return np.cumsum(rows, axis=0)[-1]
