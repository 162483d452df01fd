"""What agents say to each other. Each message is a small frozen value."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..network.columns import in_column, per_column
from ..network.fields import Quantities
from .requirements import Draws, Requirement

Dated = tuple[tuple[int, Quantities], ...]


def by_day(entries: Iterable[tuple[int, Quantities]]) -> Dated:
    """Add up dated quantities, so that there is one entry for each day."""
    totals: dict[int, Quantities] = {}
    for day, quantities in entries:
        totals[day] = totals[day] + quantities if day in totals else quantities
    return tuple(totals.items())


class Listener(Protocol):
    """What a message can tell a supplier of its customer. Rows are the link's items."""

    today: int
    notes: dict[str, Any]

    def observe(self, quantities: Quantities) -> None:
        """Forecast from these quantities, in place of the customer's orders."""

    def expect(self, requirements: Sequence[Requirement]) -> None:
        """Replace what is known of the customer's future demand."""

    def book(self, day: int, quantities: Quantities) -> None:
        """Add to the firm requirement of a coming day."""

    def confirm(self, day: int, quantities: Quantities) -> None:
        """Set the whole requirement of a coming day."""

    def forget_bookings(self) -> None:
        """Drop every firm requirement that no order has confirmed."""

    def revise(self, estimate: "Estimate") -> None:
        """Replace the estimate of one source of end demand."""


class Message:
    """The base of all that one site says to another.

    Subclass it as a frozen dataclass, and say in `inform` what the supplier makes of it.
    """

    __slots__ = ()

    @property
    def kind(self) -> str:
        """Its name in the log, such as "firm-order" for `FirmOrder`."""
        return _hyphenated(type(self).__name__)

    @property
    def only(self) -> NDArray[np.bool_] | None:
        """The replications in which it is really sent, if not in all."""
        return None

    def inform(self, supplier: Listener) -> None:
        """Called on the morning that it arrives."""

    def distorted(self, factors: Quantities) -> "Message":
        """The message with each item's quantities times its factor, as an untrue sender has it."""
        return self

    def content(self, items: Sequence[str], column: int) -> dict[str, Any]:
        """What the log shows of one replication."""
        names = getattr(self, "__dataclass_fields__", ())
        return {name: _shown(getattr(self, name), items, column) for name in names}


@cache
def _hyphenated(name: str) -> str:
    return "".join(f"-{c.lower()}" if c.isupper() else c for c in name).lstrip("-")


def shown_number(number: float) -> float:
    """A number as the log shows it: with no decimals if it is whole."""
    return float(number) if number % 1 else int(number)


def _by_item(quantities: Quantities, items: Sequence[str], column: int) -> dict[str, float]:
    numbers = quantities[:, column if quantities.shape[1] > 1 else 0].tolist()
    return dict(zip(items, map(shown_number, numbers), strict=True))


def _shown(value: Any, items: Sequence[str], column: int) -> Any:
    if isinstance(value, np.ndarray) and value.ndim == 2 and len(value) == len(items):
        return _by_item(value, items, column)
    if isinstance(value, tuple | list):
        return [_shown(entry, items, column) for entry in value]
    return value if isinstance(value, int | float | str | None) else type(value).__name__


@dataclass(frozen=True, slots=True)
class FirmOrder(Message):
    """An order that will not be changed: quantities, and the day on which they are due."""

    due: int  # the day on which it is to leave the supplier
    quantities: Quantities

    def content(self, items: Sequence[str], column: int) -> dict[str, Any]:
        return {"due": self.due, "quantities": _by_item(self.quantities, items, column)}


@dataclass(frozen=True, slots=True)
class Delivery(Message):
    """What a supplier that manages its customer's stock has decided to send."""

    due: int
    quantities: Quantities


@dataclass(frozen=True, slots=True)
class Cancellation(Message):
    """The part of an order that a supplier with lost sales will never ship."""

    quantities: Quantities

    @property
    def only(self) -> NDArray[np.bool_]:
        return np.asarray(self.quantities.any(axis=0))


@dataclass(frozen=True, slots=True)
class EndDemand(Message):
    """Yesterday's end demand, exploded to the link's items."""

    quantities: Quantities

    def inform(self, supplier: Listener) -> None:
        supplier.observe(self.quantities)

    def distorted(self, factors: Quantities) -> Message:
        return EndDemand(self.quantities * factors)


@dataclass(frozen=True, slots=True)
class Schedule(Message):
    """What has become firm since yesterday, by the day on which it will be due."""

    added: Dated
    placed: Dated = ()  # orders that are decided and still on their way
    whole: bool = False  # it replaces all earlier schedules

    def inform(self, supplier: Listener) -> None:
        if self.whole:
            supplier.forget_bookings()
        for day, quantities in self.added:
            supplier.book(day, quantities)
        for day, quantities in self.placed:
            supplier.confirm(day, quantities)

    def distorted(self, factors: Quantities) -> Message:
        added = tuple((day, quantities * factors) for day, quantities in self.added)
        placed = tuple((day, quantities * factors) for day, quantities in self.placed)
        return replace(self, added=added, placed=placed)

    def content(self, items: Sequence[str], column: int) -> dict[str, Any]:
        """A day that brings this replication nothing may be there for another's sake."""
        added = [(day, _by_item(each, items, column)) for day, each in self.added]
        return {
            "added": [entry for entry in added if any(entry[1].values())],
            "placed": [[day, _by_item(each, items, column)] for day, each in self.placed],
            "whole": self.whole,
        }


class SupplyPlan(Schedule):
    """A schedule that holds a planner's coming orders, which its next plan may change."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class PlanningBom(Message):
    """The volume and mix to come, exploded and shifted. It is sent when it changes."""

    requirements: tuple[Requirement, ...]

    def inform(self, supplier: Listener) -> None:
        supplier.expect(self.requirements)

    def distorted(self, factors: Quantities) -> Message:
        pairs = zip(self.requirements, map(per_column, factors), strict=True)
        return replace(self, requirements=tuple(r.scaled(factor) for r, factor in pairs))

    def content(self, items: Sequence[str], column: int) -> dict[str, Any]:
        return {
            i: in_column(_summary(r), column) for i, r in zip(items, self.requirements, strict=True)
        }


class FirmHorizon(PlanningBom):
    """How far the schedule reaches, with no word of the volume and mix beyond it."""

    __slots__ = ()


class OrderDays(PlanningBom):
    """On which days orders will come, and for how many working days each provides."""

    __slots__ = ()

    def content(self, items: Sequence[str], column: int) -> dict[str, Any]:
        return {"items": list(items)}


def _summary(requirement: Requirement) -> dict[str, Any]:
    lags = [lag for term in requirement.terms for lag in term.lags or ()]
    summary: dict[str, Any] = {"lags": [min(lags), max(lags)] if lags else None}
    if announced := [(term, term.source) for term in requirement.terms if term.source]:
        last = sum(t.weight * source.laws.values[-1].means[t.variant] for t, source in announced)
        summary["first_mean"] = round(sum(term.usual() for term, _ in announced), 3)
        summary["last_mean"] = round(last, 3)
    return summary


class Estimate(Message):
    """What each replication now expects of one source of end demand."""

    __slots__ = ()
    source: str

    def moments(self, draws: Draws) -> tuple[Any, Any]:
        """The mean and the variance of the draws, for each replication."""
        raise NotImplementedError

    def inform(self, supplier: Listener) -> None:
        supplier.revise(self)

    def content(self, items: Sequence[str], column: int) -> dict[str, Any]:
        return {"source": self.source}
