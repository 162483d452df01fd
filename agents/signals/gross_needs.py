"""The firm demand on some stocks, by the review whose order is to cover it."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...network.columns import by_row
from ...network.fields import Quantities
from ...protocols.requirements import Requirement
from ..checks.policy import defines
from ..demand.outlook import News
from ..stocks.group import StockGroup
from ..stocks.targets import Targets

ByReview = dict[int, Quantities]


class GrossNeeds:
    """Assigns a group's firm demand to the reviews whose orders will cover it.

    These needs leave out the stock's surplus and its rounding, which `PlannedOrders` adds.
    """

    def __init__(self, group: StockGroup, targets: Targets) -> None:
        self._group, self._targets, self._outlook = group, targets, targets.outlook
        self._follows = group.policy.follows
        self._peaks: ByReview = {}
        self._skips = targets.supply_terms.protection.firm_days != "all"

    def news(self) -> ByReview:
        """What has become firm since yesterday."""
        today, timing = self._outlook.today, self._targets.supply_terms.timing
        added = self._by_review(self._outlook.news, today)
        if self._group.peaks or self._peaks:
            told, self._peaks = self._peaks, self._for_peaks()
            for review in sorted(day for day in {*told, *self._peaks} if day > today):
                change = self._peaks.get(review, 0.0) - told.get(review, 0.0)
                added[review] = added.get(review, 0.0) + change
        if not timing.is_review(today):
            following = timing.next_review(today)
            unforeseen = self._group.demand - self._outlook.foreseen()
            added[following] = added.get(following, 0.0) + unforeseen
        return added

    def whole(self, orders: Sequence[Requirement]) -> ByReview:
        """All that is firm. The first review also makes up for the past."""
        group, today = self._group, self._outlook.today
        timing = self._targets.supply_terms.timing
        needs = self._by_review(self._outlook.firm(), today + 1)
        review = timing.next_review(today + 1)
        needs[review] = needs.get(review, 0.0) + self._gap(review, orders)
        self._peaks = self._for_peaks()
        for day, change in self._peaks.items():
            needs[day] = needs.get(day, 0.0) + change
        before: Quantities | float = 0.0
        while group.open_orders and review <= timing.next_review(group.open_orders.last_day):
            late = group.open_orders.too_late(review)
            needs[review], before = needs.get(review, 0.0) + late - before, late
            review = timing.next_review(review + 1)
        return needs

    def _for_peaks(self) -> ByReview:
        """By how much each coming order changes what is held for firm peaks."""
        peaks, timing = self._group.peaks, self._targets.supply_terms.timing
        if not peaks or self._follows == "consumption":
            return {}
        latest, changes = timing.last_review(self._outlook.today), {}
        while latest <= max(peaks):
            review = timing.next_review(latest + 1)
            if latest in peaks or review in peaks:
                changes[review] = peaks.get(review, 0.0) - peaks.get(latest, 0.0)
            latest = review
        return changes

    def _by_review(self, news: Iterable[News], earliest: int) -> ByReview:
        today, timing = self._outlook.today, self._targets.supply_terms.timing
        added: ByReview = {}
        for day, quantities, is_end in news:
            if self._follows == "outlook":
                review = timing.covering_review(day, earliest)
                while self._skips and review < day + is_end and self._ignores(review, day):
                    review += timing.review(review)
            else:
                review = timing.next_review(max(day + is_end, earliest))
            if review > today:
                held = added.get(review)
                added[review] = quantities if held is None else held + quantities
        return added

    def _ignores(self, review: int, day: int) -> bool:
        return day - review in self._targets.on(review).ignored

    def _gap(self, review: int, orders: Sequence[Requirement]) -> Quantities:
        """What the next order owes to the past, beside firm demand and the change of its level."""
        group, targets, today = self._group, self._targets, self._outlook.today
        policy, position = group.policy, group.books.position
        if self._follows != "outlook":
            if group.is_foreseeable:
                return policy.target(group) - policy.lump - position
            if targets.supply_terms.timing.is_review(today):
                return group.put_off
            return np.maximum(policy.target(group) - position, 0.0)
        sized = targets.on(review)
        standing = [
            own.standing(today) - demand.standing(today) - row.planned - row.held
            for own, demand, row in zip(orders, self._outlook.requirements, sized.rows, strict=True)
        ]
        gap: Quantities = targets.level(sized, review) + by_row(standing) - position
        gap = gap + group.added_cover
        if any(each.is_dated for each in orders):
            gap = gap - self._ordered_ahead(review, orders)
        if defines(policy, "target"):  # what it holds above `cover`, it will go on holding
            gap = gap + policy.target(group) - group.cover()
        return gap

    def _ordered_ahead(self, review: int, orders: Sequence[Requirement]) -> Quantities:
        """What the stock's own closed days add to that order, which its reader adds by itself."""
        today, days = self._outlook.today, []
        for order in orders:
            terms = [term for term in order.terms if term.source is None]
            ahead = sum(t.weight * (t.days_ahead(review) - t.days_ahead(today)) for t in terms)
            days.append(ahead and ahead / sum(term.weight for term in terms))
        end = self._targets.supply_terms.timing.window_end(review)
        asked = [
            each.usually_ahead(review) - each.usually_ahead(today) + each.decided_ahead(review, end)
            for each in self._outlook.requirements
        ]
        own = by_row(days) * self._outlook.forecast.total(1.0) if any(days) else 0.0
        return own - by_row(asked)
