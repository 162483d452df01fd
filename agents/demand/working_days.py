"""How a forecast learns from orders that closed days make uneven."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...network.columns import by_row
from ...network.fields import Quantities
from ...protocols.requirements import Requirement, Term
from ..placement import Placement
from ..rules.forecasts import Forecast
from .account import Account


class _Size(NamedTuple):
    """What some orders usually come to, in working days of all the stocks' users together."""

    expected: Any  # the days that they are meant to cover
    random: Any  # the days whose own demand they pass on

    def plus(self, other: "_Size") -> "_Size":
        return _Size(self.expected + other.expected, self.random + other.random)


_Seen = tuple[Quantities, _Size]


class WorkingDays:
    """Feeds a forecast one working day at a time.

    A day on which nobody orders is left out. An order that stands for several days, as before a
    closure, counts as one day with the same surprise: see `_as_one_day`.
    """

    def __init__(
        self,
        accounts: Sequence[tuple[Account, Placement]],
        forecast: Forecast,
        earlier: "WorkingDays | None",
    ) -> None:
        weights = [place(by_row(list(map(_usual, each.requirements)))) for each, place in accounts]
        total = sum(weights[1:], weights[0])
        self._users = [_User(*pair, np.where(total > 0, total, 1.0)) for pair in accounts]
        self._forecast = forecast
        kept = {user.account: user.kept for user in earlier._users} if earlier else {}
        for user in self._users:
            user.kept = kept.get(user.account, {})

    def observe(self) -> None:
        """Take in this morning's orders, and the end demand that is told with them."""
        users, forecast = self._users, self._forecast
        orders = [user.orders() for user in users]
        is_told = any(user.account.is_told for user in users)
        seen = orders
        if is_told:
            seen = [
                u.told() if u.account.is_told else o for u, o in zip(users, orders, strict=True)
            ]
        day = self._as_one_day(seen)
        if day is None:
            if any(user.has_holiday() for user in users):
                forecast.skip()
        elif is_told:
            served = self._as_one_day(orders)
            forecast.observe_told(day, day if served is None else served)
        else:
            forecast.observe(day)

    def _as_one_day(self, parts: Sequence[_Seen | None]) -> Quantities | None:
        """Its error gets one day's variance, and moves the level no more than a day's would."""
        found = [part for part in parts if part]
        if not found:
            return None
        seen, size = found[0]
        for more, its_size in found[1:]:
            seen, size = seen + more, size.plus(its_size)
        if np.all(size.expected == 1) and np.all(size.random == 1):
            return seen
        mean = self._forecast.total(1.0)
        weight = np.sqrt(size.random) / np.maximum(np.maximum(*size), 1e-9)
        day: Quantities = mean + (seen - size.expected * mean) * weight
        return day


class _User:
    """One account's orders, which are kept until they stand for some working day."""

    def __init__(self, account: Account, place: Placement, total: Quantities) -> None:
        self.account, self._place, self._total = account, place, total
        self._requirements = account.requirements
        self._steady_from = max(each.steady_from for each in self._requirements) + 1
        self._period = math.lcm(*(each.period for each in self._requirements))
        self._sizes: dict[tuple[int, bool], tuple[_Size, bool]] = {}
        self.kept: dict[bool, _Seen] = {}

    def orders(self) -> _Seen | None:
        account = self.account
        return self._released(account.unannounced_orders(), account.today + account.notice, False)

    def told(self) -> _Seen | None:
        return self._released(self.account.observation(), self.account.today - 1, True)

    def has_holiday(self) -> bool:
        """Whether it would order today in a usual week."""
        day = self.account.today + self.account.notice
        usual = day + self._period * -(-self._steady_from // self._period)
        return day < self._steady_from and self._size(usual, False)[1]

    def _released(self, seen: Quantities, day: int, is_told: bool) -> _Seen | None:
        seen, (size, is_a_day) = self._place(seen), self._size(day, is_told)
        if kept := self.kept.pop(is_told, None):
            seen, size = seen + kept[0], size.plus(kept[1])
        if is_a_day:
            return seen, size
        self.kept[is_told] = seen, size
        return None

    def _size(self, day: int, is_told: bool) -> tuple[_Size, bool]:
        steady = self._steady_from
        day = day if day < steady else steady + (day - steady) % self._period
        if (day, is_told) not in self._sizes:
            days = [[_days(t, day, is_told) for t in each.terms] for each in self._requirements]
            sums = (by_row([sum(pair[n] for pair in row) for row in days]) for n in (0, 1))
            size = _Size(*(np.round(self._place(s) / self._total, 9).clip(0) for s in sums))
            self._sizes[day, is_told] = size, bool(size.random.any())
        return self._sizes[day, is_told]


def _usual(requirement: Requirement) -> float:
    return sum(term.weight for term in requirement.terms if term.source is None)


def _days(term: Term, day: int, is_told: bool) -> tuple[float, float]:
    if term.source:
        return 0.0, 0.0
    if is_told:
        return (term.weight * term.days(day, day),) * 2
    expected = term.days(term.covered(day - 1) + 1, term.covered(day))
    random = term.days(term.reached(day - 1) + 1, term.reached(day))
    return term.weight * expected, term.weight * random
