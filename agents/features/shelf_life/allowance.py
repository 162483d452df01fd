"""What a level must add for the goods that will expire inside its window."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....network.columns import by_column, by_row
from ....network.fields import Quantities
from ...hooks import SiteHooks
from ...rules.levels.coverage import cover
from ...rules.levels.window import all_spans, unknown_spans, usual_mean
from ...stocks.group import StockGroup
from ...stocks.sized import Sized
from .dated_orders import DatedOrders
from .stock import PerishableStock

_MOST_KEPT = 1000  # levels, which a law that never settles would add to without end


class ExpiryAllowance(SiteHooks):
    """Keeps a group's `cover` from counting on goods that will expire before they are used.

    Goods whose last day is k serve no later demand. So for each k in the window, the newer goods
    alone must cover the days after k, at the stock's risk. With one usable day that is the
    newsvendor's order, and with nothing about to expire it is the usual one.
    """

    def __init__(self, stocks: Sequence[PerishableStock], is_asked_early: bool) -> None:
        """A central planner `is_asked_early`: in the morning, before the site has read its news."""
        self._group: StockGroup = stocks[0].group
        self._stocks = [(stock, DatedOrders(stock)) for stock in stocks]
        self._is_asked_early = is_asked_early
        self._found: tuple[int, Quantities | float] = 0, 0.0
        self._levels: tuple[object, dict[tuple[Sized, int], Any]] = None, {}

    def __call__(self) -> Quantities | float:
        """What to add to today's level."""
        day = self._group.day
        if not self._is_asked_early and self._found[0] != day:
            for stock, orders in self._stocks if day == 1 else ():
                stock.open()
                orders.open()
            self._found = day, self._allowance(day, 0)
        return self._found[1]

    def after_ordering(self, day: int) -> None:
        for _, orders in self._stocks if day == 1 else ():
            orders.open()

    def end_day(self, day: int) -> None:
        """Follow today's orders and receipts."""
        for _, orders in self._stocks:
            orders.end_day(day)
        if self._is_asked_early:
            self._found = day + 1, self._allowance(day, 1)

    def _allowance(self, today: int, ahead: int) -> Quantities | float:
        """That of the review `ahead` days on, whose safety stocks are taken to be today's."""
        group, outlook, targets = self._group, self._group.outlook, self._group.targets
        end, slack = group.supply_terms.timing.window_end(today), targets.slack
        level, targets.slack = targets.cover(today), slack
        found: Any = 0.0
        whole = None
        for last in range(end - 1, today - 1, -1):
            expiring = self._expiring_by(last + ahead)
            if not expiring.any():
                break
            whole = outlook.expected(end) if whole is None else whole
            used = level - self._cover_after(last, end, level, whole) + group.owed
            if ahead:
                used += self._moved_on(last, end)
            found = np.maximum(found, np.minimum(expiring - used, expiring))
        return found  # type: ignore[no-any-return]

    def _moved_on(self, day: int, end: int) -> Quantities:
        """How much more demand there is from tomorrow through `day` + 1 than through `day`.

        A central planner tells suppliers no firm days, so they go by the mean. One whose whole
        window is firm holds nothing that it would have to allow for.
        """
        outlook, today = self._group.outlook, self._group.day
        if not outlook.has_customers:
            return outlook.expected(day + 1) - outlook.expected(today) - outlook.expected(day)
        means = [
            usual_mean(list(all_spans(demand.terms, today, day + 1)))
            if any(unknown_spans(demand.terms, today, end))
            else np.inf
            for demand in outlook.requirements
        ]
        return by_row(means) - outlook.expected(day)

    def _expiring_by(self, day: int) -> Quantities:
        units = np.zeros(self._group.books.position.shape)
        for stock, orders in self._stocks:
            lots = stock.on_hand
            units[stock.row] = lots.total - lots.from_day(day + 2 - stock.life)
            units[stock.row] += orders.expiring_by(day)
        return units

    def _cover_after(self, day: int, end: int, level: Any, whole: Quantities) -> Quantities:
        """What covers the window's days after `day`, where `level` covers the `whole` of it."""
        outlook = self._group.outlook
        sized, mean = self._group.targets.on(outlook.today), whole - outlook.expected(day)
        firm = outlook.plus_firm(0.0, end)
        firm_after = firm - outlook.plus_firm(0.0, day)
        if not (sized.is_by_moments or sized.ignored):
            return firm_after + self._exact_level(sized, day - outlook.today)  # type: ignore[no-any-return]
        # A forecast's errors are known for the whole window only, and grow as the root of its size.
        share = np.clip((mean - firm_after) / np.maximum(whole - firm, 1e-9), 0, 1)
        return mean + (level - whole) * np.sqrt(share)  # type: ignore[no-any-return]

    def _exact_level(self, sized: Sized, days: int) -> Any:
        """The level if the first days were firm. It is kept for as long as the law holds."""
        terms, demands = self._group.supply_terms, self._group.outlook.requirements
        if self._levels[0] is not demands or len(self._levels[1]) > _MOST_KEPT:
            self._levels = demands, {}
        if (sized, days) not in self._levels[1]:
            review, levels = sized.review, []
            for demand, row in zip(demands, sized.rows, strict=True):
                later = tuple(
                    term._replace(settled=max(term.settled, days)) for term in demand.terms
                )
                args = terms.timing, review, terms.protection, None, row.shortfall
                found = by_column(cover, demand._replace(terms=later), *args)
                earlier = demand.standing(review + days) - demand.standing(review)
                earlier += demand.decided_ahead(review, review + days)
                levels.append(found.held + row.planned - earlier)
            self._levels[1][sized, days] = by_row(levels)
        return self._levels[1][sized, days]
