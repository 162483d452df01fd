"""What a customer says of its future demand for one item, without showing its BOM.

The demand summed through day d is

    sum over terms of weight * (end demand summed through day d + reach(d)) + standing(d)

`standing` is the stock that the customers downstream plan to hold against what is not yet firm.
Its changes carry an announcement upstream by the full lag, while `reach` stops at the firm horizon,
past which an order can only pass on the day that was frozen that morning.
End demand falls only on the working days of its own calendar, which a term's `Dating` has.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, NamedTuple, Protocol

from ..network.calendars import EVERY_DAY, Calendar
from ..network.daily import Daily, always, tabulate
from ..network.graph.shipping import Shipping
from ..network.laws.families import Law
from ..network.laws.mix import Mix

SAME_DAY = always(0)
NOTHING = always(0.0)
NEVER_FIRM = -(10**6)


@dataclass(frozen=True, eq=False)
class Source:
    """A station or a market, with its law for each day.

    The law of a "revised" source holds until an estimate amends it. That of an "estimated" source
    is only what the estimates start from.
    """

    name: str
    laws: Daily[Law | Mix]
    forecast_horizon: float = math.inf
    kind: Literal["law", "revised", "estimated"] = "law"
    firm_cut: Daily[int] = SAME_DAY  # days by which the firm horizon will be shorter than today's
    usual: Sequence[float] = ()  # each variant's mean over the seasons, if not that of day 0
    is_guess: bool = False  # nobody knows its law: it is forecast, detected or replayed


class Dating(NamedTuple):
    """What closed days do to a term. Each table has a number of days after the day asked for."""

    calendar: Calendar  # of the end demand, whose laws and usual size are those of a working day
    firm: Daily[int] = SAME_DAY  # added to the horizon
    covers: Daily[int] | None = None  # the reach, if it did not stop at the firm horizon
    placed: Daily[int] | None = None  # the last day whose order is decided, if that is told
    beyond: int = 0  # the working days by which `covers` usually passes the reach

    @property
    def tables(self) -> list[Any]:
        """All that it has by day."""
        return [each for each in self[:4] if each is not None]


class Term(NamedTuple):
    """The part of a requirement that comes from one end item.

    With no source nothing is announced, and `weight` is its usual size.
    """

    source: Source | None
    variant: int
    weight: float
    reach: Daily[int] = SAME_DAY
    horizon: int = 0  # end demand is firm through today + horizon
    settled: int = 0  # the demand itself is known through today + settled
    skew: int = 0  # days by which the source's laws are read too early
    lags: tuple[int, int] | None = None  # the fewest and the most days to final use
    dating: Dating | None = None

    @property
    def calendar(self) -> Calendar:
        """The days on which its end demand falls."""
        return self.dating.calendar if self.dating else EVERY_DAY

    @property
    def dates(self) -> Hashable:
        """All that says which of its days are reached and known. Many terms share that."""
        cut = self.source.firm_cut if self.source else SAME_DAY
        return self.reach, self.horizon, self.settled, self.dating, cut

    def days(self, first: int, last: int) -> int:
        """How many days of end demand there are from `first` through `last`."""
        return self.dating.calendar.count(first, last) if self.dating else last - first + 1

    def covered(self, day: int) -> int:
        """The last day of end demand for which the demand through `day` provides, firm or not."""
        covers = self.dating and self.dating.covers
        return day + (covers or self.reach)(day)

    def days_ahead(self, day: int) -> int:
        """The working days for which the demand through `day` provides before they are firm."""
        return self.days(self.reached(day) + 1, self.covered(day))

    def decided_through(self, today: int) -> int:
        """The last day whose orders are known today."""
        placed = self.dating and self.dating.placed
        return today + (placed(today) if placed else self.settled)

    def firm_through(self, today: int) -> int:
        """The last day of end demand that is firm today."""
        firm = today + self.horizon
        if self.dating:
            firm += self.dating.firm(today)
        if self.source and self.source.firm_cut is not SAME_DAY:
            firm -= self.source.firm_cut(today)
        return firm

    def reached(self, day: int) -> int:
        """The last day of end demand that the demand through `day` stands for."""
        return day + self.reach(day)

    def known_through(self, today: int) -> int:
        """The last day of end demand that is known today."""
        return max(self.firm_through(today), self.reached(today + self.settled))

    def usual(self) -> float:
        """Its usual size in a working day, in units of the item required."""
        if self.source is None:
            return self.weight
        return self.weight * (self.source.usual or self.source.laws(0).means)[self.variant]


class DayLaw(Protocol):
    """The moments of one day of a source."""

    @property
    def means(self) -> tuple[float, ...]:
        """The mean of each variant."""

    def variance_of(self, weights: Sequence[float]) -> float:
        """The variance of the variants' weighted sum."""


class Draws(NamedTuple):
    """`days` working days of one source from day `first`, with a weight for each variant."""

    source: Source
    law: DayLaw
    weights: tuple[float, ...]
    first: int
    days: int
    beyond: int  # further days over which the customers already cover this source

    @property
    def mean(self) -> float:
        """The mean of the weighted sum over all the days."""
        return self.days * sum(w * m for w, m in zip(self.weights, self.law.means, strict=True))

    @property
    def variance(self) -> float:
        """The variance of that sum."""
        return self.days * self.law.variance_of(self.weights)

    def later(self, days: int) -> "Draws":
        """The same draws, starting so many days later."""
        return Draws(self.source, self.law, self.weights, self.first + days, self.days, self.beyond)


class Requirement(NamedTuple):
    """A customer's future demand for one item, in terms of end demand: a row of a planning BOM."""

    terms: tuple[Term, ...] = ()
    standing: Daily[float] = NOTHING
    lump: float = 0  # how far rounding to containers or batches can run ahead of the need
    lump_change: Daily[float] = NOTHING  # what a change of container adds to that, by day
    is_exact: bool = False  # the firm days are the very orders, with their rounding
    users: tuple["Requirement", ...] = ()  # those with a lump, of which this is the sum
    built_ahead: Daily[float] = (
        NOTHING  # the part of `standing` that closed days and capacities ask
    )

    @classmethod
    def unannounced(cls, usual: float, notice: int = 0) -> "Requirement":
        """The requirement of a customer that sends only orders, `notice` days ahead."""
        return cls((Term(None, 0, usual, settled=notice),), is_exact=True)

    @property
    def is_unannounced(self) -> bool:
        """Whether it says no more than the orders themselves do."""
        return all(term == Term(None, 0, term.weight) for term in self.terms)

    @property
    def is_dated(self) -> bool:
        """Whether closed days, or reviews on named days, shape it."""
        return any(term.dating for term in self.terms)

    @property
    def period(self) -> int:
        """The days after which all that it says repeats."""
        periods = {term.reach.period for term in self.terms}
        periods |= {term.source.laws.period for term in self.terms if term.source}
        periods |= {t.period for term in self.terms if term.dating for t in term.dating.tables}
        return math.lcm(self.standing.period, *periods)

    @property
    def steady_from(self) -> int:
        """The day from which all that it says repeats with its period."""
        latest = max(self.standing.steady_from, self.lump_change.steady_from)
        for term in self.terms:
            latest = max(latest, term.reach.steady_from)
            if term.dating:
                closing, *others = (each.steady_from for each in term.dating.tables)
                latest = max(latest, closing and closing + 1, *others)
            if term.source:
                latest = max(latest, term.source.firm_cut.steady_from)
            if term.source and (changing := term.source.laws.steady_from):
                latest = max(latest, changing + max(term.skew, 0) - min(*term.reach.values, 0))
        return latest + 2 if latest else 0

    @property
    def lumpy_users(self) -> tuple["Requirement", ...]:
        """The requirements of those of its users that round their orders to lots."""
        return self.users or ((self,) if self.lump or self.lump_change != NOTHING else ())

    def days_provided(self, after: int, through: int) -> float:
        """For how many working days of end demand the demand of these days provides, on average."""
        days = (t.weight * t.days(t.covered(after) + 1, t.covered(through)) for t in self.terms)
        return sum(days) / (sum(term.weight for term in self.terms) or 1)

    def usually_ahead(self, day: int) -> float:
        """What unannounced users order ahead through `day` for closed days, at their usual size.

        It is to them what `standing` is to announced users, so firm bookings leave it out.
        """
        return sum(t.weight * t.days_ahead(day) for t in self.terms if t.dating and not t.source)

    def decided_ahead(self, today: int, through: int) -> float:
        """How much that grows with the orders that are decided today and due by `through`."""
        total = 0.0
        for term in self.terms:
            if term.dating and not term.source:
                last = max(min(term.decided_through(today), through), today)
                total += term.weight * (term.days_ahead(last) - term.days_ahead(today))
        return total

    def largest_lump(self, first: int, last: int) -> float:
        """The most by which rounding can run ahead of the need, on any of these days."""
        if self.lump_change.is_constant:
            return self.lump + self.lump_change(first)
        return self.lump + max(self.lump_change(day) for day in range(first, last + 1))

    def scaled(self, factor: float) -> "Requirement":
        """The same with every quantity times `factor`, as by a BOM coefficient or a share."""
        if factor == 1:
            return self
        terms = tuple(term._replace(weight=term.weight * factor) for term in self.terms)
        standing, change, ahead = (
            plan._replace(values=tuple(value * factor for value in plan.values))
            for plan in (self.standing, self.lump_change, self.built_ahead)
        )
        return Requirement(
            terms, standing, self.lump * factor, change, self.is_exact, built_ahead=ahead
        )

    def shipped(self, shipping: Shipping, notice: int, today: int) -> "Requirement":
        """The same orders, dated by their shipment. The supplier has them `notice` days before."""
        ages = shipping.ages
        if ages == SAME_DAY:
            return self
        oldest, terms = max(ages.values), []
        for term in self.terms:
            reach = _by_shipment(term.reach, ages, today, is_offset=True)
            lags = _moved(term.lags, -ages(today + notice + 1))
            if dating := term.dating:
                covers = dating.covers and _by_shipment(dating.covers, ages, today, is_offset=True)
                placed = dating.placed and _placed(shipping, dating.placed)
                dating = dating._replace(covers=covers, placed=placed)
            terms.append(term._replace(reach=reach, settled=notice, lags=lags, dating=dating))
        # A lump shows in the supplier's own orders as soon as it hears of it.
        change = tabulate(
            lambda day: self.largest_lump(day - oldest, day) - self.lump,
            self.lump_change.first,
            self.lump_change.steady_from + oldest,
        )
        standing, ahead = (
            _by_shipment(each, ages, today, is_offset=False)
            for each in (self.standing, self.built_ahead)
        )
        return self._replace(
            terms=tuple(terms), standing=standing, lump_change=change, built_ahead=ahead
        )

    def aged(self, days: int) -> "Requirement":
        """As it stands when the last schedule is `days` old."""
        if self.is_unannounced or not days:
            return self

        def aged(term: Term) -> Term:
            dating = term.dating and term.dating._replace(firm=term.dating.firm.delayed(days))
            return term._replace(horizon=term.horizon - days, dating=dating)

        return self._replace(terms=tuple(map(aged, self.terms)))

    def concealed(self) -> "Requirement":
        """Which days are firm, and nothing of the volume and mix beyond them."""
        terms = (t._replace(source=None, variant=0, weight=t.usual(), skew=0) for t in self.terms)
        return self._replace(terms=merged(terms), standing=self.built_ahead)

    def bare(self) -> "Requirement":
        """Only on which days orders come, and for how many days of end demand they provide."""
        terms, ahead = merged(map(bare_term, self.concealed().terms)), self.built_ahead
        return Requirement(terms, ahead, is_exact=True, built_ahead=ahead)

    def unshifted(self) -> "Requirement":
        """As if an order that is not yet firm followed the volume and mix of its own day."""
        terms = tuple(term._replace(skew=term.reach.values[-1]) for term in self.terms)
        dated = [term for term in terms if term.source and term.dating]
        if not dated:
            return self._replace(terms=terms, standing=NOTHING)

        def for_closed_days(day: int) -> float:
            return self.built_ahead(day) + sum(t.usual() * t.days_ahead(day) for t in dated)

        standing = tabulate(for_closed_days, 0, self.steady_from, self.period)
        return self._replace(terms=terms, standing=standing)

    def misdated(self, days: int) -> "Requirement":
        """As told by a plant that takes its lag to be `days` longer than it is."""
        if not days or self.is_unannounced:
            return self
        terms = (t._replace(skew=t.skew - days, lags=_moved(t.lags, days)) for t in self.terms)
        return self._replace(terms=tuple(terms), standing=self.standing.delayed(-days))


def bare_term(term: Term) -> Term:
    """A term of which no more is known ahead than the orders themselves show."""
    if not term.dating:
        return Term(None, 0, term.weight, settled=term.settled)
    dating = term.dating._replace(firm=SAME_DAY, placed=None)
    return term._replace(horizon=NEVER_FIRM, lags=None, dating=dating)


_placed = lru_cache(maxsize=256)(Shipping.placed)


@lru_cache(maxsize=1024)
def _by_shipment(by_order: Daily[Any], ages: Daily[int], today: int, is_offset: bool) -> Daily[Any]:
    """An offset counts from its own day, and so shrinks by the age of the order."""
    steady_from = max(by_order.steady_from, ages.steady_from)
    period = math.lcm(by_order.period, ages.period)
    return tabulate(
        lambda day: by_order(day - ages(day)) - is_offset * ages(day),
        min(by_order.first if by_order.steady_from else today - period, today) - 1,
        steady_from and steady_from + max(ages.values),
        period,
    )


def _moved(lags: tuple[int, int] | None, days: int) -> tuple[int, int] | None:
    return None if lags is None else (max(lags[0] + days, 0), max(lags[1] + days, 0))


def merged(terms: Iterable[Term]) -> tuple[Term, ...]:
    """One term for all the paths that reach the same end item on the same days."""
    found: dict[tuple[object, ...], Term] = {}
    for term in terms:
        key = (*term[:2], *term[3:7], term.lags is None, term.dating)
        if (twin := found.get(key)) is not None:
            lags = twin.lags
            if lags and term.lags:
                lags = min(lags[0], term.lags[0]), max(lags[1], term.lags[1])
            term = term._replace(weight=twin.weight + term.weight, lags=lags)
        found[key] = term
    return tuple(found.values())


def combined(parts: Sequence[Requirement], today: int) -> Requirement:
    """The requirement of several users of one item."""
    if len(parts) == 1:
        return parts[0]
    return Requirement(
        merged(term for part in parts for term in part.terms),
        summed([part.standing for part in parts], today),
        sum(part.lump for part in parts),
        summed([part.lump_change for part in parts], today),
        all(part.is_exact or not part.terms for part in parts),
        tuple(user for part in parts for user in part.lumpy_users),
        summed([part.built_ahead for part in parts], today),
    )


def summed(plans: Sequence[Daily[float]], today: int) -> Daily[float]:
    """The total of some daily plans, from yesterday on."""
    if all(plan == NOTHING for plan in plans):
        return NOTHING
    return tabulate(
        lambda day: sum(plan(day) for plan in plans),
        today - 1,
        max(plan.steady_from for plan in plans),
        math.lcm(*(plan.period for plan in plans)),
    )
