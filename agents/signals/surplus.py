"""No order is negative, so a plan that falls leaves a surplus, which later orders give back.

A supplier that was not told would count on an order below zero, and then take the missing part for
new demand. That happens whenever a lag is shortened, and in every cycle of a periodic customer. An
opening stock that is larger than the need is given back in the same way.
"""

from collections.abc import Mapping, Sequence

from ...network.columns import by_row
from ...network.daily import Daily, always, tabulate
from ...network.fields import Quantities
from ...protocols.requirements import NOTHING, Requirement, Term, summed
from ..rules.levels.window import all_spans, unknown_spans, usual_mean
from ..stocks.targets import Targets

_LONGEST = 400  # days past which a surplus is taken to stay
_AFTERMATH = 12  # days by which a replication's surplus may outlast the mean one


class Surplus:
    """Tracks the stock that a group holds above its plan, which lowers its coming orders.

    Its mean goes into the planning BOM. While there is one, schedules correct it.
    """

    def __init__(self, targets: Targets, applies: bool, opening: Mapping[int, float]) -> None:
        """`opening` has the position of each row that does not start in steady state."""
        self._targets, self._applies = targets, applies
        self._opening = dict(opening)
        self._planned: dict[int, Daily[float]] = {}
        self._through = 0  # the last day on which a change may have left one
        self._near_closures: set[int] = set()
        self._recurs = False
        if opening:
            self.expect_through(1)

    @property
    def is_planned(self) -> bool:
        """Whether the planning BOM of some stock includes one."""
        return bool(self._planned)

    def planned(self, day: int) -> Quantities:
        """Its mean after that day's order, by row."""
        rows = range(len(self._targets.outlook.items))
        return by_row([self._planned.get(row, NOTHING)(day) for row in rows])

    def days_to_follow(self, today: int) -> int:
        """How far past its last firm day a schedule corrects it."""
        return (
            _AFTERMATH
            if today <= self._through or today in self._near_closures
            else self._targets.period
        )

    def expect_through(self, day: int) -> None:
        """Note that a surplus may arise up to this day."""
        if self._applies:
            self._through = max(self._through, day + _AFTERMATH)

    def is_expected(self, today: int) -> bool:
        """Whether schedules must allow for one today. A forecast of the orders already does."""
        targets = self._targets
        if not self._recurs and today > self._through and today not in self._near_closures:
            # In a cycle, a customer's rounding can leave one on a review that has nothing to order.
            is_cyclic = self._applies and targets.period > targets.supply_terms.timing.period
            if not (is_cyclic and any(r.lump for r in targets.outlook.requirements)):
                return False
        return all(t.source for r in targets.outlook.requirements for t in r.terms)

    def added_to(self, plan: Daily[float], row: int, terms: Sequence[Term]) -> Daily[float]:
        """A stock's plan of levels, raised wherever its mean order would be negative."""
        earlier = self._planned.pop(row, NOTHING)
        if row in self._opening and self._applies:
            earlier = always(self._at_opening(row, self._opening.pop(row)))
        if not self._applies or (plan.is_constant and earlier == NOTHING):
            return plan
        since = self._targets.outlook.today - self._targets.supply_terms.memory
        surplus = self._course(plan, terms, earlier, since)
        if surplus != NOTHING:
            self._planned[row] = surplus
            if any(term.dating for term in terms):  # it may be months away, and there may be many
                self._near_closures |= _days_near(surplus, since)
            else:
                self.expect_through(surplus.steady_from)
        self._recurs = any(each.period > 1 or each.values[-1] for each in self._planned.values())
        return summed([plan, surplus], since) if row in self._planned else plan

    def _at_opening(self, row: int, position: float) -> float:
        """What the first review finds above its mean need, where the law of that is sure."""
        targets, today = self._targets, self._targets.outlook.today
        terms, timing = targets.outlook.requirements[row].terms, targets.supply_terms.timing
        if not all(term.source and term.source.kind == "law" for term in terms):
            return 0.0
        review = timing.next_review(today)
        coverage = targets.on(review).rows[row]
        mean = usual_mean(list(all_spans(terms, today - 1, timing.window_end(review))))
        safety = coverage.held - coverage.announced.mean
        return max(round(position - mean - coverage.planned - safety, 6), 0.0)

    def _course(
        self, plan: Daily[float], terms: Sequence[Term], earlier: Daily[float], since: int
    ) -> Daily[float]:
        targets, ahead = self._targets, Requirement(tuple(terms)).usually_ahead

        def mean_order(day: int) -> float:
            mean = usual_mean(list(all_spans(terms, day - 1, day))) + plan(day) - plan(day - 1)
            return mean + ahead(day) - ahead(day - 1)

        # The coming order makes up for any change of plan, by an amount that no plan tells.
        day, period = targets.supply_terms.timing.next_review(targets.outlook.today), targets.period
        if mean_order(day) < 0:
            self.expect_through(day)
        steady = max(plan.steady_from, targets.steady_from, day) + period
        found, repeats = {day: earlier(day)}, 0
        while day < steady or (repeats < period and day < steady + _LONGEST):
            day += 1
            found[day] = max(round(found[day - 1] - mean_order(day), 6), 0.0)
            repeats = repeats + 1 if found[day] == found.get(day - period) else 0
        return tabulate(lambda d: found.get(d, earlier(d)), since - 1, day + 1 - period, period)


def _days_near(surplus: Daily[float], since: int) -> set[int]:
    days = (day for day in range(since, surplus.steady_from + 1) if surplus(day))
    return {near for day in days for near in range(day, day + _AFTERMATH + 1)}


def mean_unbooked(
    orders: Sequence[Requirement], today: int, after: int, through: int, with_law: bool
) -> Quantities:
    """What the reader of a schedule adds to it, on average, for the orders of some days."""

    def mean(requirement: Requirement, last: int) -> float:
        return requirement.standing(last) + usual_mean(
            list(unknown_spans(requirement.terms, today, last))
        )

    if not with_law:
        return by_row([each.standing(through) - each.standing(after) for each in orders])

    return by_row([mean(each, through) - mean(each, after) for each in orders])
