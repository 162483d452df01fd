"""The costs and limits of a tactical plan."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from math import inf

import numpy as np

from ....network.errors import InputError
from ....network.fields import Floats

ByPeriod = float | Sequence[float]

_MAY_BE_UNLIMITED = ("capacity", "storage")


@dataclass(frozen=True, slots=True, kw_only=True)
class TacticalParameters:
    """The costs and limits of a plan. A sequence gives periods 1, 2, … and then repeats.

    `expedite_cost` and `cancel_cost` go instead by how far ahead the changed supply lies: the
    current period first, and nothing past the end of the sequence. Left at their defaults, labour
    is free and nothing is limited. Genin, Lamouri and Thomas (2007), section 3.b.
    """

    horizon: int = 12
    fence: int = 2  # periods of supply that the `frozen` policy may not change

    holding_cost: ByPeriod = 0
    backlog_cost: ByPeriod = 0
    supply_cost: ByPeriod = 0
    raw_holding_cost: ByPeriod = 0
    wage: ByPeriod = 0
    hiring_cost: ByPeriod = 0
    layoff_cost: ByPeriod = 0
    overtime_cost: ByPeriod = 0  # per hour
    expedite_cost: ByPeriod = 0
    cancel_cost: ByPeriod = 0

    capacity: ByPeriod = inf
    storage: ByPeriod = inf  # product and raw material together
    units_per_worker: ByPeriod = 1
    units_per_overtime_hour: ByPeriod = 0
    overtime_per_worker: ByPeriod = 0  # hours at most
    raw_per_unit: float = 1

    workers: float = 0  # before the first period
    end_workers: float | None = None  # at the end of every horizon; None leaves it free
    end_stock: float = 0  # at least
    end_backlog: float = 0  # at most

    def __post_init__(self) -> None:
        for field in fields(self):
            if (given := getattr(self, field.name)) is None:
                continue
            values = np.atleast_1d(np.asarray(given, dtype=float))
            if not values.size:
                raise InputError(field.name, "is empty. Give a number, or one for each period.")
            allowed = (values >= 0) & (np.isfinite(values) | (field.name in _MAY_BE_UNLIMITED))
            if not allowed.all():
                wrong = values[~allowed][0]
                raise InputError(field.name, f"cannot be {wrong:g}. Give a number, 0 or more.")
        if self.horizon < 2:
            raise InputError(
                "horizon", "must be 2 or more, as raw material is used the period after it comes."
            )
        if self.end_stock and self.end_backlog:
            raise InputError("end_backlog", "cannot go with an end_stock. Set one of them to 0.")

    def over(self, name: str, period: int, count: int) -> Floats:
        """A parameter's values in `count` periods from `period` on."""
        values = np.atleast_1d(np.asarray(getattr(self, name), dtype=float))
        return values[(period - 1 + np.arange(count)) % len(values)]

    def change_costs(self) -> tuple[Floats, Floats]:
        """The charges for a unit added and a unit cancelled, in each period planned before."""
        return self._ahead(self.expedite_cost), self._ahead(self.cancel_cost)

    def _ahead(self, charge: ByPeriod) -> Floats:
        values, count = np.asarray(charge, dtype=float), self.horizon - 1
        return np.pad(values, (0, count))[:count] if values.ndim else np.full(count, values)
