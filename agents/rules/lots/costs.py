"""What a plan of lots is expected to cost when the product may run out.

A lot is there at the start of its period, and is made only if the product is still alive. Then the
product runs out with that period's probability, and all stock is written off at what it cost to
make. Otherwise the period's forecast is drawn evenly from stock.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from ....network.errors import InputError
from ....network.fields import Floats


@dataclass(frozen=True, slots=True)
class LotCosts:
    """The costs of setups, holding and units, and the probability that demand runs out.

    Each field is a number, one value per period, or an array of periods x columns.
    """

    setup_cost: ArrayLike
    holding_cost: ArrayLike
    unit_cost: ArrayLike
    run_out: ArrayLike = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            checked_amounts(getattr(self, field.name), field.name)
        if np.any(np.asarray(self.run_out) > 1):
            raise InputError("run_out", "is a probability per period. Write 5% as 0.05.")

    def without_run_out(self) -> "LotCosts":
        """The same costs for a product whose demand never ends."""
        return replace(self, run_out=0.0)

    def by_period(self, periods: int) -> list[Floats]:
        """Setup cost, holding cost, unit cost and run-out, each as periods x (1 or columns)."""
        tables = []
        for field in fields(self):
            values = np.asarray(getattr(self, field.name), dtype=float)
            if values.ndim and len(values) != periods:
                raise InputError(
                    field.name,
                    f"has {len(values)} values for {periods} periods. "
                    "Give one number, or one for each period.",
                )
            tables.append(
                values.reshape(periods, -1) if values.ndim else np.full((periods, 1), values)
            )
        return tables


@dataclass(frozen=True, slots=True)
class LotPlan:
    """The lot of each period, with the plan's expected cost and number of setups.

    `lots` has the shape of the forecast; the other two have one value per column.
    """

    lots: Floats
    expected_cost: Floats
    expected_setups: Floats

    @property
    def first_lot(self) -> Floats:
        """The earliest lot that is not empty, or 0 where nothing is made."""
        first = np.argmax(self.lots > 0, axis=0)
        return np.take_along_axis(self.lots, np.expand_dims(first, 0), axis=0)[0]


def checked_amounts(values: ArrayLike, name: str) -> Floats:
    """The values as floats, once they are known to be finite and not negative."""
    amounts = np.asarray(values, dtype=float)
    if not amounts.size:
        raise InputError(name, "is empty. Give at least one period.")
    if (wrong := amounts[~(np.isfinite(amounts) & (amounts >= 0))]).size:
        raise InputError(name, f"cannot be {wrong[0]:g}. Give a finite number, 0 or more.")
    return amounts


def alive_at_start(run_out: Floats) -> Floats:
    """The probability that the product has not run out before each period."""
    return np.cumprod(np.concatenate([np.ones_like(run_out[:1]), 1 - run_out[:-1]]), axis=0)


def carrying_costs(holding: Floats, unit: Floats, run_out: Floats) -> tuple[Floats, Floats]:
    """For a unit made now and meant for each period: what waiting costs, and the holding rate then.

    With a_k the probability of surviving period k, waiting costs sum(a_i h_i, i < k) + c (1 - a_k),
    and the rate is a_k h_k. Demand stays half its period on average, so it pays half the rate.
    """
    survival = np.cumprod(1 - run_out, axis=0)
    rate = survival * holding
    return np.cumsum(rate, axis=0) - rate + unit * (1 - survival), rate


def appraise(lots: ArrayLike, forecast: ArrayLike, costs: LotCosts) -> LotPlan:
    """The expected cost and setups of any lots that cover one forecast, used oldest first."""
    demand, made = checked_amounts(forecast, "forecast"), checked_amounts(lots, "lots")
    setup, holding, unit, run_out = (table[:, 0] for table in costs.by_period(len(demand)))
    alive = alive_at_start(run_out)
    made_so_far = np.cumsum(made)
    used_before = np.cumsum(demand) - demand
    # Row t: how much of each lot is in stock at the start of period t.
    left = np.tril(np.clip(made_so_far - used_before[:, None], 0, made))
    held = (1 - run_out) * holding * (made_so_far - used_before - demand / 2)
    cost = setup * (made > 0) + held + run_out * (left * unit).sum(axis=1)
    return LotPlan(made, (alive * cost).sum(), alive[made > 0].sum())
