"""The messages of the two-level platform (Egri and Váncza 2006, section 2)."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..network.fields import Quantities
from .messages import Estimate, Listener, Message
from .requirements import Draws, Requirement


@dataclass(frozen=True, slots=True)
class RunOut(Message):
    """A customer's notice that it will never need some items again. `ended` is 1 for those."""

    ended: Quantities

    @property
    def only(self) -> NDArray[np.bool_]:
        return np.asarray(self.ended.any(axis=0))


@dataclass(frozen=True, slots=True)
class RunOutForecast(Message):
    """The call-offs to come, in periods of `period` days from `first_day`, if the items live.

    `run_out` is the probability that an item's demand ends in a period, if it has not before. Both
    are periods x items x replications, and the last period is taken to go on.
    """

    NOTE: ClassVar[str] = "run-out forecast"

    requirements: tuple[Requirement, ...]  # each names the source that its item's forecast revises
    first_day: int
    period: int
    quantities: Quantities
    variance: Quantities  # of a day's call-off round the forecast
    run_out: Quantities

    def inform(self, supplier: Listener) -> None:
        earlier = supplier.notes.get(self.NOTE)
        if earlier is None or earlier.requirements != self.requirements:
            supplier.expect(self.requirements)
        supplier.notes[self.NOTE] = self
        for row, requirement in enumerate(self.requirements):
            source = requirement.terms[0].source
            assert source
            quantities, variance = self.quantities[:, row], self.variance[row]
            found: Estimate = CallOffEstimate(
                source.name, self.first_day, self.period, quantities, variance
            )
            if requirement.is_dated:
                found = WorkingDayEstimate(
                    requirement, self.first_day, self.period, quantities, variance
                )
            supplier.revise(found)

    def distorted(self, factors: Quantities) -> Message:
        return replace(self, quantities=self.quantities * factors)

    def content(self, items: Sequence[str], column: int) -> dict[str, Any]:
        def by_item(values: Quantities, decimals: int) -> dict[str, Any]:
            return dict(zip(items, values[..., column].T.round(decimals).tolist(), strict=True))

        return {
            "first_day": self.first_day,
            "period": self.period,
            "quantities": by_item(self.quantities, 1),
            "sd": by_item(np.sqrt(self.variance), 1),
            "run_out": by_item(self.run_out, 4),
        }

    def gone_within(self, days: Sequence[int]) -> Quantities:
        """The probability of an end within each of `days`, counted from the first period."""
        periods = np.arange(max(days) // self.period + 1).clip(max=len(self.run_out) - 1)
        gone = 1 - np.cumprod(1 - self.run_out[periods], axis=0)
        gone = np.concatenate([np.zeros_like(gone[:1]), gone])
        whole, rest = np.divmod(days, self.period)
        share = (rest / self.period)[:, None, None]
        within: Quantities = gone[whole] + share * (gone[whole + 1] - gone[whole])
        return within


class CallOffEstimate(Estimate):
    """One item's forecast, with each period's quantity spread evenly over its days."""

    def __init__(
        self, source: str, first_day: int, period: int, quantities: Quantities, variance: Quantities
    ) -> None:
        self.source, self._first_day, self._period = source, first_day, period
        self._quantities, self._variance = quantities, variance
        self._before = np.cumsum(quantities, axis=0) - quantities

    def moments(self, draws: Draws) -> tuple[Any, Any]:
        (weight,) = draws.weights
        mean = self._until(draws.first + draws.days) - self._until(draws.first)
        return weight * mean[None], weight**2 * draws.days * self._variance[None]

    def _until(self, day: int) -> Quantities:
        periods = (day - self._first_day) / self._period
        place = min(max(int(periods), 0), len(self._quantities) - 1)
        total: Quantities = self._before[place] + (periods - place) * self._quantities[place]
        return total


class WorkingDayEstimate(Estimate):
    """The same where there are closed days: a period's quantity is for so many working days."""

    def __init__(
        self,
        requirement: Requirement,
        first_day: int,
        period: int,
        quantities: Quantities,
        variance: Quantities,
    ) -> None:
        term = requirement.terms[0]
        assert term.source
        self.source, self._variance = term.source.name, variance
        ends = [first_day - 1 + period * n for n in range(len(quantities) + 1)]
        days = [requirement.days_provided(*pair) for pair in pairwise(ends)]
        used = [n for n, each in enumerate(days) if each > 0] or [0]
        self._last_days = [term.covered(ends[n + 1]) for n in used]
        self._rates = [quantities[n] / (days[n] or 1) for n in used]

    def moments(self, draws: Draws) -> tuple[Any, Any]:
        (weight,) = draws.weights
        place = min(bisect_left(self._last_days, draws.first), len(self._rates) - 1)
        return weight * draws.days * self._rates[place][
            None
        ], weight**2 * draws.days * self._variance[None]
