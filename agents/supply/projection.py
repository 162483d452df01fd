"""A customer's forecast of its own call-offs on one link."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...network.columns import by_row
from ...network.daily import always
from ...network.fields import Quantities
from ...network.laws.demand import Moments
from ...protocols.requirements import Requirement, Source, Term
from ...protocols.run_out import RunOutForecast
from ..rules.lots.run_out import hazards
from .order_days import OrderDaysNotice
from .purchase import Part, Purchase

# The variance of the errors is a mean in which the usual variance counts as so many days.
_USUAL_DAYS = 10
_LONGEST_MEMORY = 50


class Projection:
    """Forecasts a customer's own call-offs on one link, for the scheme "two-level"."""

    def __init__(self, purchase: Purchase) -> None:
        self._purchase, route = purchase, purchase.route
        self._daily: Quantities | None = None
        usual = self._gather(
            lambda part: np.outer(
                [each.variance * part.share**2 for each in part.group.outlook.usual],
                np.ones(purchase.nothing.shape[1]),
            )
        )
        self._variance = usual
        laws = map(Moments, purchase.connection.usual, usual[:, 0].tolist())
        self._sources = [
            Source(f"links.{route.name}/{item}", always(law), kind="estimated", is_guess=True)
            for item, law in zip(purchase.items, laws, strict=True)
        ]
        self._requirements: tuple[Requirement, ...] = ()
        self._order_days = (
            OrderDaysNotice(purchase) if purchase.connection.needs_order_days else None
        )

    def on(self, day: int, period: int, horizon: int) -> RunOutForecast | None:
        """The forecast over `horizon` periods on a period's first day, and otherwise None.

        Call it every day, so that it learns how far the call-offs stray from the forecast.
        """
        if self._daily is not None:
            ordered, days = (
                self._gather(lambda part: part.group.books.ordered * part.share),
                self._days(day),
            )
            error = (ordered - days * self._daily) / np.sqrt(np.maximum(days, 1))
            weight = (days > 0) / min(day + _USUAL_DAYS, _LONGEST_MEMORY)
            self._variance = self._variance + weight * (error * error - self._variance)
        if (day - 1) % period:
            return None
        ends = range(0, (horizon + 1) * period, period)
        totals = [self._gather(lambda part, n=n: _orders(part, day + n)) for n in ends[1:]]  # type: ignore[misc]
        quantities = np.diff(np.maximum.accumulate(np.clip(totals, 0, None)), axis=0, prepend=0.0)
        gone = np.zeros((len(ends), *self._variance.shape))
        for part in self._purchase.parts:
            gone += [part.to_link(each) for each in part.group.run_out_within(ends, view=-1)]
        shipping = self._purchase.route.shipping(day)
        self._daily, first_day = quantities[0] / period, shipping.day(day + 1)
        # No lump is told, since the variance is that of the orders in whole containers.
        notice = shipping.notice(day)
        found = tuple(Requirement((Term(each, 0, 1.0, settled=notice),)) for each in self._sources)
        told = self._order_days.on(day) if self._order_days else ()
        if any(each.is_dated for each in told):
            found = tuple(map(_in_terms_of, self._sources, told))
            days = by_row(
                [each.days_provided(first_day - 1, first_day - 1 + ends[-1]) for each in found]
            )
            self._daily = quantities.cumsum(axis=0)[-1] / np.maximum(days, 1)
        self._requirements = self._requirements if found == self._requirements else found
        variance = self._variance * (gone[0] < 1)
        return RunOutForecast(
            self._requirements, first_day, period, quantities, variance, hazards(gone)
        )

    def _days(self, day: int) -> Any:
        """The working days of demand that today's order stands for, or 1 if no day is closed."""
        if not any(each.is_dated for each in self._requirements):
            return 1.0
        shipping = self._purchase.route.shipping(day)
        due, days = shipping.day(day), np.zeros((len(self._requirements), 1))
        for part in self._purchase.parts:
            for _, row in (
                part.to_link.pairs if part.group.supply_terms.timing.is_review(day) else ()
            ):
                days[row] = self._requirements[row].days_provided(due - 1, due)
        return days

    def _gather(self, field: Callable[[Part], Quantities]) -> Quantities:
        return sum((p.to_link(field(p)) for p in self._purchase.parts), self._purchase.nothing)


def _in_terms_of(source: Source, told: Requirement) -> Requirement:
    """The days of the orders, with this forecast in place of their usual sizes."""
    total = sum(term.weight for term in told.terms)
    terms = (
        t._replace(
            source=source, weight=t.weight / total, reach=(t.dating and t.dating.covers) or t.reach
        )
        for t in told.terms
        if total
    )
    return Requirement(tuple(terms) or (Term(source, 0, 1.0),))


def _orders(part: Part, through: int) -> Quantities:
    group = part.group
    assert part.relay
    orders = part.relay.expected_orders(through) * part.share
    return orders if group.ended is None else orders * ~group.ended
