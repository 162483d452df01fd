"""What a customer says of its future demand for one item, without showing its BOM.

The demand summed through day d is

    sum over terms of weight * (end demand summed through day d + reach(d)) + standing(d)

`standing` is the stock that the customers downstream plan to hold against what is not yet firm.
Its changes carry an announcement upstream by the full lag, while `reach` stops at the firm horizon,
past which an order can only pass on the day that was frozen that morning.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

from ..network.daily import Daily, always, tabulate
from ..network.laws.families import Law
from ..network.laws.mix import Mix

SAME_DAY = always(0)
NOTHING = always(0.0)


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

    def reached(self, day: int) -> int:
        """The last day of end demand that the demand through `day` stands for."""
        return day + self.reach(day)

    def known_through(self, today: int) -> int:
        """The last day of end demand that is known today."""
        firm = today + self.horizon
        if self.source and self.source.firm_cut is not SAME_DAY:
            firm -= self.source.firm_cut(today)
        return max(firm, self.reached(today + self.settled))

    def usual(self) -> float:
        """Its usual size in a day, in units of the item required."""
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
    """`days` days of one source from day `first`, with a weight for each of its variants."""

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

    @classmethod
    def unannounced(cls, usual: float, notice: int = 0) -> "Requirement":
        """The requirement of a customer that sends only orders, `notice` days ahead."""
        return cls((Term(None, 0, usual, settled=notice),), is_exact=True)

    @property
    def is_unannounced(self) -> bool:
        """Whether it says no more than the orders themselves do."""
        return all(term == Term(None, 0, term.weight) for term in self.terms)

    @property
    def period(self) -> int:
        """The days after which all that it says repeats."""
        periods = {term.reach.period for term in self.terms}
        periods |= {term.source.laws.period for term in self.terms if term.source}
        return math.lcm(self.standing.period, *periods)

    @property
    def steady_from(self) -> int:
        """The day from which all that it says repeats with its period."""
        latest = max(self.standing.steady_from, self.lump_change.steady_from)
        for term in self.terms:
            latest = max(latest, term.reach.steady_from)
            if term.source:
                latest = max(latest, term.source.firm_cut.steady_from)
            if term.source and (changing := term.source.laws.steady_from):
                latest = max(latest, changing + max(term.skew, 0) - min(*term.reach.values, 0))
        return latest + 2 if latest else 0

    @property
    def lumpy_users(self) -> tuple["Requirement", ...]:
        """The requirements of those of its users that round their orders to lots."""
        return self.users or ((self,) if self.lump or self.lump_change != NOTHING else ())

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
        standing, change = (
            plan._replace(values=tuple(value * factor for value in plan.values))
            for plan in (self.standing, self.lump_change)
        )
        return Requirement(terms, standing, self.lump * factor, change, self.is_exact)

    def shipped(self, ages: Daily[int], notice: int, today: int) -> "Requirement":
        """The same orders, dated by their shipment. The supplier has them `notice` days before."""
        if ages == SAME_DAY:
            return self
        oldest, terms = max(ages.values), []
        for term in self.terms:
            reach = _by_shipment(term.reach, ages, today, is_offset=True)
            lags = _moved(term.lags, -ages(today + notice + 1))
            terms.append(term._replace(reach=reach, settled=notice, lags=lags))
        # A lump shows in the supplier's own orders as soon as it hears of it.
        change = tabulate(
            lambda day: self.largest_lump(day - oldest, day) - self.lump,
            self.lump_change.first,
            self.lump_change.steady_from + oldest,
        )
        standing = _by_shipment(self.standing, ages, today, is_offset=False)
        return self._replace(terms=tuple(terms), standing=standing, lump_change=change)

    def aged(self, days: int) -> "Requirement":
        """As it stands when the last schedule is `days` old."""
        if self.is_unannounced or not days:
            return self
        return self._replace(terms=tuple(t._replace(horizon=t.horizon - days) for t in self.terms))

    def concealed(self) -> "Requirement":
        """Which days are firm, and nothing of the volume and mix beyond them."""
        terms = (t._replace(source=None, variant=0, weight=t.usual(), skew=0) for t in self.terms)
        return self._replace(terms=merged(terms), standing=NOTHING)

    def unshifted(self) -> "Requirement":
        """As if an order that is not yet firm followed the volume and mix of its own day."""
        terms = tuple(term._replace(skew=term.reach.values[-1]) for term in self.terms)
        return self._replace(terms=terms, standing=NOTHING)

    def misdated(self, days: int) -> "Requirement":
        """As told by a plant that takes its lag to be `days` longer than it is."""
        if not days or self.is_unannounced:
            return self
        terms = (t._replace(skew=t.skew - days, lags=_moved(t.lags, days)) for t in self.terms)
        return self._replace(terms=tuple(terms), standing=self.standing.delayed(-days))


def _by_shipment(by_order: Daily[Any], ages: Daily[int], today: int, is_offset: bool) -> Daily[Any]:
    """An offset counts from its own day, and so shrinks by the age of the order."""
    steady_from = max(by_order.steady_from, ages.steady_from)
    return tabulate(
        lambda day: by_order(day - ages(day)) - is_offset * ages(day),
        min(by_order.first if by_order.steady_from else today - by_order.period, today) - 1,
        steady_from and steady_from + max(ages.values),
        by_order.period,
    )


def _moved(lags: tuple[int, int] | None, days: int) -> tuple[int, int] | None:
    return None if lags is None else (max(lags[0] + days, 0), max(lags[1] + days, 0))


def merged(terms: Iterable[Term]) -> tuple[Term, ...]:
    """One term for all the paths that reach the same end item on the same days."""
    found: dict[tuple[object, ...], Term] = {}
    for term in terms:
        key = (*term[:2], *term[3:7], term.lags is None)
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


def after_notice(launches: Requirement, notice: int, today: int) -> Requirement:
    """Launches as their inputs meet them: so many days after each was decided."""
    return launches.shipped(always(notice), notice, today) if notice else launches
