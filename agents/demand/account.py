"""What a site knows of one user of its stocks: a customer, a market, a station or a recipe."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from ...network.columns import by_row
from ...network.fields import Quantities
from ...protocols.messages import Estimate
from ...protocols.requirements import Requirement
from ..placement import Placement, nothing, placement
from ..rules.levels.window import all_spans, announced_mean, unknown_spans


class Reader(Protocol):
    """What an account needs of the `Outlook` that adds it to the other accounts of its stocks."""

    items: Sequence[str]
    replications: int
    estimates: dict[str, Estimate]
    accounts: list[tuple["Account", Placement]]
    is_stale: bool
    is_told: bool

    def book(self, day: int, quantities: Quantities, is_end: bool) -> None:
        """Add to the firm demand of a day."""


class Account:
    """What a site knows of one user's demand: the latest, the firm days, and the law beyond.

    It is the `Listener` of that user's signals, and passes them to the outlooks of the items
    concerned. `notice` is the days for which an order is held before it is due.
    """

    is_end = False
    """End demand comes in the evening, where orders are owed from the morning."""
    is_told = False
    """Whether a customer has reported end demand, which then replaces orders in forecasts."""
    link = ""
    """The name of the link, if the user is a customer."""

    def __init__(
        self,
        items: Sequence[str],
        usual: Sequence[float],
        outlooks: Sequence[Reader],
        notice: int = 0,
    ) -> None:
        self.items, self.notice, self._usual = items, notice, usual
        self.today = 0
        self.notes: dict[str, Any] = {}
        self.latest = self._nothing = nothing(len(items), outlooks[0].replications)
        self._outlooks = [(outlook, placement(items, outlook.items)) for outlook in outlooks]
        self._estimates = outlooks[0].estimates
        self._booked: dict[int, Quantities] = {}
        self._confirmed_through = 0
        self._told: Quantities | None = None
        self._age = 0
        self._lawful_part: tuple[int, Quantities] = 0, self._nothing
        for outlook, place in self._outlooks:
            outlook.accounts.append((self, place))
        self._unsignalled: Sequence[Requirement] = [
            Requirement.unannounced(flow, notice) for flow in usual
        ]
        self.expect(self._unsignalled)

    def open(self, day: int) -> None:
        """Start a day, on which the user has asked for nothing yet."""
        self.today, self.latest = day, self._nothing
        if self._booked:
            self._booked.pop(day - 1, None)

    def observe(self, quantities: Quantities) -> None:
        self._told = quantities
        if not self.is_told:
            self._be_told()

    def _be_told(self) -> None:
        self.is_told = True
        for outlook, _ in self._outlooks:
            outlook.is_told = True

    def expect(self, requirements: Sequence[Requirement]) -> None:
        if any(each.is_dated for each in self._unsignalled) and all(
            each.is_unannounced for each in requirements
        ):
            requirements = self._unsignalled
        self._heard = requirements
        self._is_silent = requirements is self._unsignalled or all(
            each.is_unannounced for each in requirements
        )
        age = 0 if self._is_silent else self._age
        self.requirements = [requirement.aged(age) for requirement in requirements]
        self.is_open = [any(t.source is None for t in r.terms) for r in requirements]
        self.is_dated = any(each.is_dated for each in requirements)
        self._builds_ahead = any(not each.built_ahead.is_constant for each in requirements)
        self._is_lawful = any(t.source for r in requirements for t in r.terms)
        unannounced = [t for r in requirements for t in r.terms if t.source is None]
        self._books_only_laws = bool(unannounced) and all(
            t.reach.is_constant and t.reach(0) >= t.horizon and not t.settled for t in unannounced
        )
        for outlook, _ in self._outlooks:
            outlook.is_stale = True

    def set_notice(self, days: int) -> None:
        """Change the days by which orders come before they are due.

        A customer that says no more than its orders do is then known that far ahead.
        """
        unannounced = [Requirement.unannounced(flow, self.notice) for flow in self._usual]
        if days != self.notice and self._heard == unannounced:
            self._unsignalled = [Requirement.unannounced(flow, days) for flow in self._usual]
            self.expect(self._unsignalled)
        self.notice = days

    def set_order_days(self, requirements: Sequence[Requirement]) -> None:
        """Take in when orders will come, unless the customer's signals say more than that."""
        is_all = self._heard is self._unsignalled or all(r.is_unannounced for r in self._heard)
        self._unsignalled = requirements
        if is_all:
            self.expect(requirements)

    def book_open_order(self, day: int, quantities: Quantities) -> None:
        """Add an order from before the run, which no schedule replaces."""
        for outlook, place in self._outlooks:
            outlook.book(day, place(quantities), False)

    def age(self, days: int) -> None:
        """Shorten the firm horizon, since the last schedule that has arrived is `days` old."""
        if self._is_silent:
            self._age = days
        elif days != self._age:
            self._age = days
            self.expect(self._heard)

    def book(self, day: int, quantities: Quantities) -> None:
        if day > self._confirmed_through and day > self.today + self.notice - self.is_end:
            self._add(day, quantities)

    def confirm(self, day: int, quantities: Quantities) -> None:
        if day <= self.today:
            return
        planned = planned_change(self.requirements, day)
        self._add(day, quantities - planned - self._booked.get(day, 0.0))
        self._confirmed_through = max(self._confirmed_through, day)

    def forget_bookings(self) -> None:
        for day, quantities in list(self._booked.items()):
            if day > max(self._confirmed_through, self.today):
                self._add(day, -quantities)

    def revise(self, estimate: Estimate) -> None:
        self._estimates[estimate.source] = estimate

    def scheduled(self, days: int) -> Quantities:
        """The firm demand of so many days after today, as far as the user has told it."""
        first = self.today + 1 - self.is_end
        firm = (each for day, each in self._booked.items() if first <= day < first + days)
        return sum(firm, self._nothing)

    def end_demand(self) -> Quantities | None:
        """The latest end demand behind the user's orders, or None if it has reported none."""
        return self._told

    def observation(self) -> Quantities:
        """The part of today's demand that no announced law accounts for."""
        seen = self.end_demand() if self.is_told else None
        seen = self.latest if seen is None else seen
        return self._less_lawful(seen) if self._is_lawful else seen

    def unannounced_orders(self) -> Quantities:
        """The part of today's orders that no law accounts for, even if end demand is told."""
        if self._is_lawful or not self._builds_ahead:
            return self._less_lawful(self.latest)
        day = self.today + self.notice
        return self.latest - by_row(
            [r.standing(day) - r.standing(day - 1) for r in self.requirements]
        )

    def _less_lawful(self, seen: Quantities) -> Quantities:
        if not self._is_lawful:
            return seen
        if self._lawful_part[0] != self.today:
            self._lawful_part = self.today, self._lawful()
        rest: Quantities = (seen - self._lawful_part[1]) * np.array(self.is_open)[:, None]
        return rest

    def _lawful(self) -> Quantities:
        """The announced part of today's demand: as booked if it can be told apart, or its mean."""
        day = self.today + self.notice
        is_apart = self._books_only_laws and not (self._confirmed_through or self.is_told)
        if not is_apart or day not in self._booked:
            return by_row([_announced_on(day, each) for each in self.requirements])
        rest = [_announced_on(day, each, is_booked=True) for each in self.requirements]
        return self._booked[day] + by_row(rest)

    def _add(self, day: int, quantities: Quantities) -> None:
        held = self._booked.get(day)
        self._booked[day] = quantities if held is None else held + quantities
        for outlook, place in self._outlooks:
            outlook.book(day, place(quantities), self.is_end)


def planned_change(requirements: Sequence[Requirement], day: int) -> Quantities:
    """By how much the customers plan to raise their stocks with that day's order."""
    return by_row([_planned(each, day) - _planned(each, day - 1) for each in requirements])


def _planned(requirement: Requirement, day: int) -> float:
    return requirement.standing(day) + requirement.usually_ahead(day)


def _announced_on(day: int, requirement: Requirement, is_booked: bool = False) -> float:
    """With `is_booked`, what was firm by the day before is left out."""
    planned = requirement.standing(day) - requirement.standing(day - 1)
    spans = (unknown_spans if is_booked else all_spans)(requirement.terms, day - 1, day)
    return planned + announced_mean(spans)
