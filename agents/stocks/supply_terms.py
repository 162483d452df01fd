"""How a group of stocks is refilled, as far as its site knows."""

import copy
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

from ...network.columns import by_column
from ...network.daily import Daily, always, tabulate
from ...network.fields import LONGEST
from ...network.graph.disruptions import days_known
from ...network.graph.reviews import days_to_review
from ...network.graph.routes import Process, Route, times_of
from ...network.graph.stocks import Stock
from ...network.laws.families import Fixed, Law
from ...protocols.requirements import NOTHING, Requirement
from ..rules.levels.calendar_timing import Journey, Skips, calendar_timing
from ..rules.levels.capacity import Shortfall
from ..rules.levels.coverage import Coverage
from ..rules.levels.quantiles import Protection
from ..rules.levels.timing import Lead, Timing, lead_of
from ..rules.policies import Policy


class Overflow(NamedTuple):
    """What a fallback supplier brings because another link has a capacity.

    A fallback brings `share` of what an order of the whole group has above `capacity`.
    """

    route: Route
    capacity: int
    share: float


class Allowance(Protocol):
    """Stock that a feature adds to the levels, for the way in which it has goods delivered."""

    @property
    def cause(self) -> str:
        """What `explain` calls it."""

    @property
    def steady_from(self) -> int:
        """The day from which it no longer changes."""

    def as_of(self, today: int) -> "Allowance":
        """The same, with the changes that are known by a day."""

    def raised(
        self,
        rows: Sequence[Coverage],
        requirements: Sequence[Requirement],
        timing: Timing,
        review: int,
        protection: Protection,
    ) -> list[Coverage]:
        """The coverages of one review, with that stock added."""


class SupplyTerms:
    """What a group's levels depend on besides demand: its timing, risk, defects and limits.

    With several suppliers, the window is that of the slowest one that has a share.
    """

    timing: Timing
    allowance: Allowance | None = None
    scheduled: Timing | None = None
    """The timing that suppliers were told, where it is not the one that is sized for."""
    ahead: Sequence[Daily[float]] = ()
    """By stock and review, what is built or ordered early because of a capacity, if anything."""
    shortfalls: Sequence[Shortfall | None] = ()
    """What the plant's capacity holds back of each stock by chance, if it has one."""
    _learnt: Mapping[Process | Route, Law] = {}

    def __init__(self, stock: Stock, policy: Policy) -> None:
        self._stock, self._ways, settings = stock, stock.ways, stock.settings
        process, lump = stock.process, 0
        defects = sum(route.link.defects * share for route, share in stock.routes.items())
        if process:
            defects += process.recipe.defects * stock.made_share
            lump = 0 if stock.routes else process.least - 1  # or else each way has its own
        tolerated = settings.tolerated_risk or settings.risk
        self.margin, self.is_start_known = settings.margin, stock.is_start_known
        self.lump = lump + policy.lump
        containers = [route.container.start for route in stock.routes]
        self.step = max([process.recipe.batch if process else 1, policy.position_step, *containers])
        """The lot that all orders are multiples of."""
        lot = max([self.lump + 1, *(route.least(route.container.start) for route in stock.routes)])
        self.protection = policy.protection(
            Protection(
                settings.risk,
                tolerated,
                defects=defects,
                lot=lot,
                lead_time_risk=settings.lead_time_risk,
            )
        )
        self.capacity: int | None = None
        """The most that one order of the whole group can bring."""
        self.overflow: Overflow | None = None
        waits = (_longest_wait(route) + route.cooperation.delay for route in stock.routes)
        self.memory = max(waits, default=0)
        shippings = [
            r.shipping(LONGEST) for r in stock.routes if r.departures.ever_closes or r.stops
        ]
        for shipping in *shippings, *([process.notice] if process else []):
            self.memory = max(self.memory, *shipping.ages.values)
        """How many days back the suppliers or the inputs may still ask about."""
        ways: list[Process | Route] = [*self._ways, *stock.routes]
        self.news_days = stock.review.news_days.union(*(times_of(way).news_days for way in ways))
        self.news_days |= {stop.announced or 1 for way in self._ways for stop in stock.stops(way)}
        self._skips: Skips = None
        if policy.follows == "outlook":
            is_limited = any(route.link.capacity for route in stock.routes)
            self._skips = "same departure" if is_limited else "same arrival"
        self.update(1)

    def update(self, today: int) -> None:
        """Work out the timing again, with the changes that are known today."""
        self._today, review = today, self._stock.review.course(today)
        self.allowance = self.allowance and self.allowance.as_of(today)
        stock = self._stock
        stopped = [days_known(stock.stops(way), today) for way in self._ways]
        closes = any(way.calendar.ever_closes or way.departures.ever_closes for way in self._ways)
        if closes or stock.review_days or any(stopped):
            reviews = days_to_review(stock.calendar, stock.first_review, review, stock.review_days)
            journeys = tuple(map(self._journey, self._ways, stopped))
            self.timing = calendar_timing(reviews, journeys, self._skips)
            return

        def lead(day: int) -> Lead:
            leads = (self._lead_by(way, day, review(day)) for way in self._ways)
            return max(leads, key=lambda each: each.covered)

        ends = [times_of(way).course(today).steady_from for way in self._ways]
        ends += [r.shipping(today).waits.steady_from for r in self._stock.routes]
        steady_from = max(review.steady_from, *ends)
        first = -max(map(_longest_wait, self._ways)) if steady_from else 0
        self.timing = Timing(self._stock.first_review, review, tabulate(lead, first, steady_from))

    def plan_for_capacity(
        self, ahead: Sequence[Daily[float]], shortfalls: Sequence[Shortfall | None]
    ) -> None:
        """Take a new plan. All that rests on the levels sees by the timing that they are new."""
        found = (
            ahead if any(each != NOTHING for each in ahead) else (),
            shortfalls if any(shortfalls) else (),
        )
        if found != (self.ahead, self.shortfalls):
            (self.ahead, self.shortfalls), self.timing = found, copy.copy(self.timing)

    def built_ahead(self, review: int) -> list[float]:
        """What each stock holds early after that review, or one 0 for all."""
        return [each(review) for each in self.ahead] or [0.0]

    def with_times(self, learnt: Mapping[Process | Route, Law]) -> "SupplyTerms":
        """The same, with the days that goods were seen to take in place of those told.

        Suppliers plan on the told ones, so their firm days are ordered no sooner for that.
        """
        other, stock = copy.copy(self), self._stock
        other._learnt = learnt
        other.update(self._today)
        uses = stock.process and stock.process.recipe.uses
        if uses or any(route.link.supplier for route in stock.routes):
            other.scheduled = self.timing
        return other

    def overflow_delay(self, review: int) -> int:
        """How many days after the rest of an order its overflow comes."""
        assert self.overflow
        lead = self._lead_by(self.overflow.route, review, self.timing.review(review))
        if self.timing.is_dated:
            lead = self._journey(self.overflow.route, []).lead(review)
        return max(lead.covered - self.timing.lead(review).covered, 0)

    def _journey(self, way: Process | Route, stopped: list[int]) -> Journey:
        """As far as is known. No goods set out on the days on which that way is `stopped`."""
        stock, is_made, learnt = self._stock, isinstance(way, Process), self._learnt.get(way)
        due = (way.link.due or 0) if isinstance(way, Route) else 0
        overtaking = (way.link if isinstance(way, Route) else way.recipe).overtaking
        interval = max(int(stock.interval * (stock.calendar.share if is_made else 1) + 1e-9), 1)
        if learnt and not overtaking:
            interval = learnt.exact.end + 1

        def lead(time: Law) -> Lead:
            time = Fixed(time.exact.end) if due else time
            return _lead_of(time, 0, self.protection.timing_risk, interval, overtaking)

        times = always(learnt) if learnt else times_of(way).course(self._today)
        leads: Daily[Any] = times._replace(values=tuple(map(lead, times.values)))  # type: ignore[arg-type]
        waits = way.shipping(self._today).waits if isinstance(way, Route) else always(way.wait)
        departures = way.departures.without(stopped) if stopped else way.departures
        return Journey(waits, departures, leads, way.calendar, is_made, due)

    def _lead_by(self, way: Process | Route, day: int, interval: int) -> Lead:
        """That of a day's order, as far as is known. Goods do not come before they are due."""
        risk, today = self.protection.timing_risk, self._today
        learnt = self._learnt.get(way)
        if isinstance(way, Route) and way.link.due is not None:
            days = max(way.promised(day, today), way.wait + learnt.exact.end if learnt else 0)
            return _lead_of(Fixed(days), 0, risk, interval, False)
        overtaking = (way.link if isinstance(way, Route) else way.recipe).overtaking
        if learnt:  # the receipts show already how shipments hold each other up
            interval = interval if overtaking else learnt.exact.end + 1
            return _lead_of(learnt, way.wait, risk, interval, overtaking)
        return _lead_of(
            times_of(way).on(day + way.wait, today), way.wait, risk, interval, overtaking
        )


def _longest_wait(way: Process | Route) -> int:
    return way.link.due if isinstance(way, Route) and way.link.due else way.wait


@lru_cache(maxsize=4096)
def _lead_of(time: Law, wait: int, risk: float, interval: int, overtaking: bool) -> Lead:
    return by_column(lead_of, time, wait, risk, interval, overtaking)
