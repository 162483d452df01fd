"""The time lag: from the demand on some stocks to their own future orders."""

import math
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...network.calendars import EVERY_DAY, WEEK
from ...network.daily import Daily, always, tabulate
from ...network.fields import Quantities
from ...network.laws.families import Law, NegativeBinomial, Poisson
from ...protocols.messages import Schedule
from ...protocols.requirements import NEVER_FIRM, NOTHING, Dating, Requirement, Source, Term, merged
from ..rules.levels.opp import lags_from
from ..rules.levels.timing import Timing
from ..rules.levels.window import Span, announced_mean, counted_edges, draws_in, firm_spans
from ..stocks.group import StockGroup
from ..stocks.opening import opening_positions
from ..stocks.targets import Targets
from .planned_orders import PlannedOrders
from .surplus import Surplus


class Relay:
    """Turns the demand on a group of stocks into its own future orders, for its suppliers.

    The orders are dated by the day on which each is decided.

    Under `cover`, the orders up to a review amount to the end demand that is both in its window
    and firm by then, plus its level. A published rule leaves out the days that it ignores, until
    they have passed. Other policies pass demand on once it has happened.
    """

    message: type[Schedule] = Schedule
    """What its whole schedule is sent as."""

    def __init__(self, group: StockGroup, targets: Targets) -> None:
        self._group, self.targets, self.outlook = group, targets, targets.outlook
        self._basis: tuple[object, object] = None, None
        self._requirements: tuple[Requirement, ...] = ()
        self._lags: tuple[int, int] | None = None
        self._asked_on = -1
        self._informed: list[bool] = []
        self._follows = group.policy.follows
        self._skips = targets.supply_terms.protection.firm_days != "all"
        self._ignored: list[int] = []
        self._dates_for: object = None
        self._dates: dict[Any, Any] = {}  # of the terms shifted today, which most stocks share
        self._plans: dict[int, Daily[float]] = {}
        # A plant that relays what it does not heed orders on another outlook than this one.
        self._is_heeded = self.outlook is group.outlooks[0]
        applies = self._follows == "outlook" and self._is_heeded
        self._surplus = Surplus(targets, applies, opening_positions(group.stocks))
        self.idle_on: tuple[object, object] = None, None
        """The demand and the timing on which it has nothing to say, until a day is booked."""
        self.rested_on, self._was_informed = -1, False
        self.rescheduled_on = 0
        """The last day on which the orders' dates changed, which outdates all schedules."""

    def requirements(self) -> tuple[Requirement, ...]:
        """The planning BOM of each stock's orders: the same object until something changes."""
        demands, timing = self.outlook.requirements, self.targets.supply_terms.timing
        today, lags = self.outlook.today, self._lags
        if today == self._asked_on and demands is self._basis[0] and timing is self._basis[1]:
            return self._requirements
        self._asked_on = today
        if (
            today <= timing.steady_from and not timing.is_dated
        ):  # an announced change may take effect today
            self._lags = timing.lags(timing.next_review(today))
        if demands is not self._basis[0] or timing is not self._basis[1] or lags != self._lags:
            ignored = self.targets.on(timing.next_review(today)).ignored if self._skips else []
            if timing is not self._basis[1] or ignored != self._ignored:
                self.rescheduled_on = today
                if self._requirements:
                    self._surplus.expect_through(today)
            self._basis, self._ignored = (demands, timing), ignored
            self._informed = [timing.is_dated or not demand.is_unannounced for demand in demands]
            found = tuple(self._shifted(row, timing) for row in range(len(demands)))
            self._requirements = self._requirements if found == self._requirements else found
        known = self._group.open_orders
        is_unsteady = self._surplus.is_expected(today) or (known and today <= known.last_day)
        if is_unsteady and timing.is_review(today):
            self.rescheduled_on = today
        return self._requirements

    def order_days(self) -> list[Requirement]:
        """Of each stock's orders, only the days of end demand that they stand for."""
        timing = self.targets.supply_terms.timing
        return [
            Requirement(
                merged(self._terms(demand.concealed(), timing)),
                built_ahead=self._built_ahead(row, timing),
            )
            for row, demand in enumerate(self.outlook.requirements)
        ]

    def additions(self, whole: bool, way: int = 0) -> dict[int, Quantities]:
        """What has changed since yesterday in each coming order to one supplier, or all of it."""
        today, is_informed = self.outlook.today, any(self._informed)
        if self.rested_on >= today - 1 and self._was_informed:
            self._planned.rest_through(today - 1)
        if is_informed:
            self._planned.update(self._requirements, self.rescheduled_on == today)
        self._was_informed = is_informed
        is_idle = (not is_informed or self._planned.is_idle) and self._is_steady(today)
        self.idle_on = self._basis if is_idle else (None, None)
        if not is_informed:
            return {}
        added = self._planned.additions(whole, way)
        if not all(self._informed):
            informed = np.array(self._informed)[:, None]
            return {review: quantities * informed for review, quantities in added.items()}
        return added

    def _is_steady(self, today: int) -> bool:
        timing, known = self.targets.supply_terms.timing, self._group.open_orders
        is_open = known and today <= known.last_day
        is_regular = timing.is_daily and today > timing.steady_from
        return is_regular and not (is_open or self._surplus.is_expected(today))

    @cached_property
    def _planned(self) -> PlannedOrders:
        return PlannedOrders(self._group, self.targets, self._surplus)

    def expected_orders(self, through: int) -> Quantities:
        """The mean of the orders after today's, through a day."""
        timing, today = self.targets.supply_terms.timing, self.outlook.today
        first, last = timing.last_review(today), timing.last_review(through)
        if self._group.policy.follows == "outlook":
            first, last = timing.window_end(first), timing.window_end(last)
        return self.outlook.expected(max(last, today)) - self.outlook.expected(max(first, today))

    def _shifted(self, row: int, timing: Timing) -> Requirement:
        demand = self.outlook.requirements[row]
        if not demand.terms:  # nothing uses it, so there is nothing for a supplier to forecast
            return Requirement()
        if not self._informed[row]:
            return Requirement.unannounced(sum(term.weight for term in demand.terms))
        review, terms = timing.next_review(self.outlook.today), self._terms(demand, timing)
        # Whoever forecasts some of these orders sees the waste in them anyway.
        if (waste := self._group.waste_sources.get(row)) and all(term.source for term in terms):
            least_firm = min(terms, key=lambda term: term.horizon - max(term.reach.values))
            terms.append(least_firm._replace(source=waste, variant=0, weight=1.0, skew=0))
        lump = demand.lump + self.targets.supply_terms.lump
        # Orders are whole, so they run ahead of a need that is not.
        lump += any(t.source and abs(t.weight - round(t.weight)) > 1e-9 for t in demand.terms)
        if rejects := self._rejects(demand):
            terms.append(self._rejects_term(row, rejects, timing))
            # Late shipments arrive together, and their rejects are then reordered together.
            cases = timing.lead(review).cases
            lump += rejects * (cases[-1][0] - cases[0][0])
        self._plans[row] = plan = self._standing(row, timing)
        standing = self._surplus.added_to(plan, row, terms)
        change = self._lump_change(demand, timing)
        ahead = self._built_ahead(row, timing)
        return Requirement(merged(terms), standing, lump, change, self._is_exact(demand), (), ahead)

    def _built_ahead(self, row: int, timing: Timing) -> Daily[float]:
        """Where there are closed days, that is told under every scheme, as they are."""
        demand, plans = self.outlook.requirements[row], self.targets.supply_terms.ahead
        own = plans[row] if plans and (timing.is_dated or demand.is_dated) else NOTHING
        if own == demand.built_ahead == NOTHING:
            return NOTHING

        def ahead(day: int) -> float:
            review = timing.last_review(day)
            end = review if self._follows == "consumption" else timing.window_end(review)
            return own(review) + demand.built_ahead(end)

        return self._table(ahead, timing)

    def _terms(self, demand: Requirement, timing: Timing) -> list[Term]:
        """The terms of the orders that will follow from a demand."""
        review = timing.next_review(self.outlook.today)
        if self._dates_for != (timing, self.outlook.today):
            self._dates_for, self._dates = (timing, self.outlook.today), {}
        dates, terms = self._dates, []
        for term in demand.terms:
            key = term.dates, term.lags
            if key not in dates:
                reaches = self._reaches(term, timing)
                if term.dating or timing.is_dated:
                    dates[key] = reaches, term.horizon, *self._dating(term, timing, reaches[0][1])
                else:
                    horizon = max(term.horizon, min(term.reach.values) + term.settled)
                    dates[key] = reaches, horizon, lags_from(term, timing, review), None
            reaches, horizon, lags, dating = dates[key]
            for sign, reach in reaches:
                weight = sign * term.weight
                terms.append(Term(*term[:2], weight, reach, horizon, 0, term.skew, lags, dating))
        return terms

    def _dating(
        self, term: Term, timing: Timing, reach: Daily[int]
    ) -> tuple[tuple[int, int] | None, Dating]:
        """The lags of a usual week, and what closed days do to the orders."""
        if not term.dating:  # under a constant reach, its lags say how far it is covered
            ahead = term.lags and max(term.lags[1] - max(term.reach.values), 0)
            covers = term.reach._replace(values=tuple(n + (ahead or 0) for n in term.reach.values))
            term = term._replace(dating=Dating(EVERY_DAY, covers=covers))
        assert term.dating

        def covered(day: int) -> int:
            review = timing.last_review(day)
            if self._follows == "consumption":
                return term.covered(review + min(term.settled, 0)) - day
            return term.covered(timing.window_end(review)) - day

        def known(day: int) -> int:
            return max(firm(day), term.reached(day + term.settled) - day - term.horizon)

        covers, firm = self._table(covered, timing), term.dating.firm
        if term.settled > 0 or term.horizon == NEVER_FIRM:
            firm = self._table(known, timing)
        review = timing.next_review(max(self.targets.steady_from, self.outlook.today))
        week = [
            found for day in timing.reviews_like(review) if (found := lags_from(term, timing, day))
        ]
        lags = (min(week)[0], max(most for _, most in week)) if week else None
        beyond = term.days(review + reach(review) + 1, review + covers(review))
        return lags, Dating(term.calendar, firm, covers, timing.days_decided, max(beyond, 0))

    def _lump_change(self, demand: Requirement, timing: Timing) -> Daily[float]:
        """A customer's new lumps show in the orders that cover them, once they are scheduled."""
        if demand.lump_change.is_constant or self._follows != "outlook":
            return demand.lump_change
        firm = max(term.horizon - min(term.reach.values) for term in demand.terms)

        def largest(day: int) -> float:
            last = max(min(timing.window_end(timing.last_review(day)), day + firm), day)
            return demand.largest_lump(day, last) - demand.lump

        return self._table(largest, timing)

    def _is_exact(self, demand: Requirement) -> bool:
        """Whether the firm days of the schedule will be ordered as they are told."""
        is_estimated = not all(term.source and term.source.kind == "law" for term in demand.terms)
        is_uncertain = self.targets.supply_terms.protection.defects or (
            self._skips and is_estimated
        )
        return (
            demand.is_exact and self._is_heeded and self._group.is_foreseeable and not is_uncertain
        )

    def _rejects(self, demand: Requirement) -> float:
        """The daily mean of the rejects among what is announced."""
        rate = self.targets.supply_terms.protection.defects
        flow = rate and sum(
            term.weight * max(law.means[term.variant] for law in term.source.laws.values)
            for term in demand.terms
            if term.source
        )
        return max(flow, 0) * rate / (1 - rate)

    def _rejects_term(self, row: int, mean: float, timing: Timing) -> Term:
        """Rejects are one more source of demand for the supplier, which only an order reveals.

        They echo the orders, so over many days the orders vary as all the units that are needed.
        """
        today, rate = self.outlook.today, self.targets.supply_terms.protection.defects
        terms = self.outlook.requirements[row].terms
        one_day = draws_in(Span(t, *(t.calendar.next_open(today),) * 2) for t in terms)
        demand = sum(draws.variance for draws in one_day)
        variance = mean / (1 - rate) + demand * ((1 - rate) ** -2 - 1)
        is_wider = variance > mean * (1 + 1e-6)
        law: Law = NegativeBinomial(mean, math.sqrt(variance)) if is_wider else Poisson(mean)
        name = f"rejects of {self._group.site}/{self._group.items[row]}"
        reach = self._table(lambda day: timing.last_review(day) - day, timing)
        calendar = max((term.calendar for term in terms), key=lambda each: each.share)
        dating = Dating(calendar) if calendar.ever_closes else None
        return Term(Source(name, always(law)), 0, 1.0, reach, NEVER_FIRM, dating=dating)

    def _reaches(self, term: Term, timing: Timing) -> list[tuple[int, Daily[int]]]:
        """Each stretch of firm days that follows ignored ones is a difference of two sums."""
        if not self._skips:
            return [(1, self._reach(term, timing))]

        def edges(day: int) -> tuple[int, ...]:
            review = timing.last_review(day)
            sized = self.targets.on(review)
            days = counted_edges(min(term.settled, 0), sized.days_ahead, sized.ignored)
            return tuple(term.reached(review + edge) - day for edge in days)

        table = self._table(edges, timing)
        count = max(map(len, table.values))

        def edge(place: int, day: int) -> int:
            found: tuple[int, ...] = table(day)
            return found[max(place - count + len(found), 0)]

        return [((-1) ** n, self._table(partial(edge, n), timing)) for n in range(count)]

    def _reach(self, term: Term, timing: Timing) -> Daily[int]:
        def reach(day: int) -> int:
            review = timing.last_review(day)
            if self._follows != "outlook":
                return term.reached(review + min(term.settled, 0)) - day
            return min(term.reached(timing.window_end(review)), term.known_through(review)) - day

        is_cut = term.dating or (term.source and not term.source.firm_cut.is_constant)
        if timing.is_daily and timing.is_steady and term.reach.is_constant and not is_cut:
            return always(reach(1))
        return self._table(reach, timing)

    def _standing(self, row: int, timing: Timing) -> Daily[float]:
        """Orders already placed stand, so the next one makes up for a change of plan."""
        today, demand = self.outlook.today, self.outlook.requirements[row]
        earlier, is_dated = self._plans.get(row), timing.is_dated or demand.is_dated

        def standing(day: int) -> float:
            review = timing.last_review(day)
            if earlier and review < today:
                return earlier(day)
            if not is_dated:  # or else the orders under way had other levels than today's
                review = max(review, timing.last_review(today))
            if self._follows == "consumption":
                return demand.standing(review)
            sized, end = self.targets.on(review), timing.window_end(review)
            level = sized.rows[row].held + demand.standing(end)
            if self._follows == "level":
                ignored = [review + days for days in sized.ignored]
                level += announced_mean(firm_spans(demand.terms, review, end, ignored))
            return level

        return self._table(standing, timing)

    def _table(self, value: Any, timing: Timing) -> Daily[Any]:
        today, targets = self.outlook.today, self.targets
        targets.on(timing.next_review(today))
        steady_from = max(targets.steady_from, today) + timing.longest_review
        first = today - 1 - targets.supply_terms.memory
        if timing.is_dated or any(each.is_dated for each in self.outlook.requirements):
            first = min(first, timing.last_review(first)) - WEEK
        return tabulate(value, first, steady_from, targets.period)


class RelayReader:
    """Keeps one listener up to date with one relay."""

    def __init__(self, relay: Relay) -> None:
        self.relay = relay
        self._requirements: object = None
        self._last_day = -1

    def rests(self, today: int) -> bool:
        """Whether there is nothing to tell today. If so, the listener need ask no further."""
        relay = self.relay
        (demand, timing), outlook = relay.idle_on, relay.outlook
        if demand is not outlook.requirements or outlook.news or self._last_day != today - 1:
            return False
        if timing is not relay.targets.supply_terms.timing or relay.rescheduled_on == today:
            return False
        if self._requirements is not relay._requirements:
            return False
        self._last_day = relay.rested_on = today
        return True

    def has_changed(self) -> bool:
        """Whether the requirements differ from those of the last call."""
        known, self._requirements = self._requirements, self.relay.requirements()
        return known is not self._requirements

    def needs_whole(self, today: int) -> bool:
        """Whether today's additions alone would leave a hole in the listener's schedule."""
        self.relay.requirements()
        missed, self._last_day = self._last_day != today - 1, today
        return missed or self.relay.rescheduled_on == today
