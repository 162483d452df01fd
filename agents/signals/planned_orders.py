"""A stock's schedule: what its own rule will order, as far as its demand is firm."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...network.columns import as_array
from ...network.compiling import Given, compiled, dense
from ...network.fields import ROUNDING, Quantities
from ...protocols.requirements import Requirement
from ..placement import nothing
from ..rules.policies.forward import forward_order
from ..rules.policies.policy import orders_up_to
from ..stocks.group import StockGroup
from ..stocks.targets import Targets
from .firm_days import FirmDays
from .gross_needs import ByReview, GrossNeeds
from .surplus import Surplus, mean_unbooked

_SPECK = ROUNDING / 10


class _State(NamedTuple):
    """After a review."""

    ahead: Quantities  # how far the orders so far run ahead of the need
    allotted: Any  # what each supplier has been allotted, if there are several


class PlannedOrders:
    """Works out a group's coming orders to each supplier, as far as its demand is firm.

    It keeps the gross needs, and for each supplier a correction that turns them into its orders.

    The rule is run forward from the first review whose inputs have changed, which in steady state
    is the one that has just become firm. Running it again where nothing has changed corrects
    nothing, so no replication is affected by another. Which days are told depends on none of them.
    """

    def __init__(self, group: StockGroup, targets: Targets, surplus: Surplus) -> None:
        self._group, self._targets, self._surplus = group, targets, surplus
        self._needs, self._firm_days = GrossNeeds(group, targets), FirmDays()
        self._is_followed = targets.outlook is group.outlooks[0]
        self._nothing = nothing(*group.books.position.shape)
        self._day = -1
        self._orders: Sequence[Requirement] = ()
        self._gross: ByReview = {}
        self._corrections: ByReview = {}  # suppliers x items x replications
        self._news: tuple[ByReview, ByReview] = {}, {}
        self._states: dict[int, _State] = {}
        self._orders_its_need = False
        self._no_correction = self._nothing[None]
        self._firm_through = 0  # for all the rows that have a firm day

    def update(self, orders: Sequence[Requirement], anew: bool) -> None:
        """Bring the orders up to today. `orders` is the planning BOM that goes with them."""
        today, timing = self._targets.outlook.today, self._targets.supply_terms.timing
        if today == self._day:
            return
        has_changed = orders is not self._orders or today in self._group.supply.news_days
        anew, self._day, self._orders = anew or today != self._day + 1, today, orders
        first, news = timing.next_review(today + 1), {}
        if anew:
            self._start(first)
        else:
            self._gross.pop(today, None)
            self._corrections.pop(today, None)
            news = self._needs.news()
            for review, quantities in news.items():
                held = self._gross.get(review)
                self._gross[review] = quantities if held is None else held + quantities
        firm, has_surplus = self._firm_days.of(orders, today), self._surplus.is_expected(today)
        self._firm, last = firm, today + firm.most
        if has_surplus:
            last = max(last, first, *self._gross) + self._surplus.days_to_follow(today)
        self._news = news, {}
        if last < first and not (self._corrections or self._group.supply.is_limited):
            self._states.clear()
            return
        if not anew and (timing.is_review(today) or not self._states):
            has_changed |= self._take_stock()
        start = min([*news, timing.next_review(max(self._firm_through + 1, first))])
        self._run(first if anew or has_changed or has_surplus else start, last, has_surplus)
        self._firm_through = today + firm.fewest

    @property
    def is_idle(self) -> bool:
        """Whether it has no firm day, and will have none unless the demand's outlook changes."""
        is_empty = not (self._states or self._gross or self._corrections or self._firm.most)
        return is_empty and self._firm_days.is_steady(self._day)

    def rest_through(self, day: int) -> None:
        """Take the days so far as done, since it was idle on them."""
        self._day = max(self._day, day)

    def additions(self, whole: bool, way: int) -> ByReview:
        """One supplier's part of what has changed since yesterday, or of all."""
        gross, corrections = (self._gross, self._corrections) if whole else self._news
        share = self._group.supply.shares[way]
        added = dict(gross) if share == 1 else {day: q * share for day, q in gross.items()}
        for review, correction in corrections.items():
            added[review] = added.get(review, 0.0) + correction[way]
        if not added and (told := self._gross or self._corrections):
            return {min(told): self._nothing}
        return added if len(added) < 2 else dict(sorted(added.items()))

    def _start(self, first: int) -> None:
        """A surplus is kept apart from the needs, so that nobody is told of an order below zero."""
        group = self._group
        is_run = self._is_followed and group.is_foreseeable and group.ended is None
        self._orders_its_need = is_run and group.supply.is_plain and orders_up_to(group.policy)
        self._gross, self._corrections = self._needs.whole(self._orders), {}
        surplus = np.maximum(-self._gross[first], 0.0)
        self._gross[first] = self._gross[first] + surplus
        ahead = surplus * self._is_followed + self._surplus.planned(self._day)
        latest = self._targets.supply_terms.timing.last_review(self._day)
        self._states = {latest: _State(ahead, self._group.supply.allotted)}

    def _take_stock(self) -> bool:
        """Put today's real state in place of the planned one, and say whether they differ."""
        group, timing = self._group, self._targets.supply_terms.timing
        latest = timing.last_review(self._day)
        planned = self._states.get(latest)
        self._states.pop(timing.last_review(latest - 1), None)
        if latest < self._day:
            ahead = self._nothing
        elif self._is_followed and group.is_foreseeable:
            target, lump = group.policy.target(group), group.policy.lump
            lowest, position = as_array(target - lump if lump else target), group.books.position
            if (
                planned
                and group.supply.allotted is None
                and _agree(position, lowest, planned.ahead)
            ):
                return False
            ahead = position - lowest
        else:
            ahead = (np.maximum(planned.ahead, 0.0) if planned else 0.0) - group.put_off
        allotted = group.supply.allotted
        if planned:
            differs = np.abs(ahead - planned.ahead) > _SPECK
            if not differs.any() and (
                allotted is None or np.array_equal(allotted, planned.allotted)
            ):
                return False
            ahead = np.where(differs, ahead, planned.ahead)
        self._states[latest] = _State(ahead, allotted)
        return True

    def _run(self, review: int, last: int, has_surplus: bool) -> None:
        timing, supply = self._targets.supply_terms.timing, self._group.supply
        while timing.last_review(review - 1) not in self._states:
            review = timing.last_review(review - 1)
        previous = timing.last_review(review - 1)
        state, previous = self._states[previous], max(previous, self._day)
        while review <= last:
            state, correction = self._step(previous, review, state, has_surplus)
            self._states[review] = state
            self._correct(review, correction)
            previous, review = review, timing.next_review(review + 1)
        if review <= timing.next_review(last + 1) and (has_surplus or supply.is_limited):
            planned = self._surplus.planned(previous) if has_surplus else 0.0
            self._correct(review, self._shared(np.maximum(planned - state.ahead, 0.0)))
            review += 1
        for outdated in [day for day in self._corrections if day >= max(review, last + 1)]:
            self._news[1][outdated] = -self._corrections.pop(outdated)
            self._states.pop(outdated, None)

    def _step(
        self, previous: int, review: int, state: _State, has_surplus: bool
    ) -> tuple[_State, Quantities]:
        """A row that is not firm is taken to order its mean need, less any surplus."""
        group, today = self._group, self._day
        is_firm = self._firm.on(review - today)
        told = self._gross.get(review, self._nothing)
        if has_surplus or self._firm_days.has_plans:
            told = told + mean_unbooked(self._orders, today, previous, review, has_surplus)
        is_planned = self._surplus.is_planned
        is_plain = is_firm is True and self._orders_its_need and not is_planned
        if is_plain and _is_whole(told, state.ahead):  # there is nothing to round or to net
            return state, self._no_correction
        lacking = told - state.ahead
        if is_planned:
            lacking = lacking - (self._surplus.planned(review) - self._surplus.planned(previous))
        is_run = self._is_followed and group.is_foreseeable and is_firm is not False
        portions, allotted = None, state.allotted
        if is_run:
            need = forward_order(group.policy, lacking)
            need = need if group.ended is None else need * ~group.ended
            portions, allotted = group.supply.plan(review, need, allotted)
        if not is_run or is_firm is not True:
            order = np.maximum(lacking, 0.0)
            if not has_surplus and is_firm is not True:
                order = np.where(is_firm, order, told + np.maximum(-state.ahead, 0.0))
                lacking = np.where(is_firm, lacking, order)
            mean = self._shared(order)
            portions = mean if portions is None else np.where(is_firm, portions, mean)
        assert portions is not None
        ordered = portions[0] if len(portions) == 1 else np.cumsum(portions, axis=0)[-1]
        return _State(ordered - lacking, allotted), portions - self._shared(told)

    def _correct(self, review: int, correction: Quantities) -> None:
        earlier, self._corrections[review] = self._corrections.get(review), correction
        if correction is self._no_correction and earlier is None and review in self._gross:
            return
        change = correction if earlier is None else correction - earlier
        if (earlier is None and review not in self._gross) or np.count_nonzero(change):
            self._news[1][review] = change

    def _shared(self, quantities: Quantities) -> Quantities:
        shares = self._group.supply.shares
        return quantities[None] if len(shares) == 1 else np.multiply.outer(shares, quantities)


@compiled
def _agree(position: Given, level: Given, ahead: Given) -> bool:
    """Whether the position is as far above the level as was planned."""
    rows, columns = position.shape
    lowest, planned = dense(level, rows, columns), dense(ahead, rows, columns)
    differ = False
    for i in range(rows):
        for j in range(columns):
            differ |= abs(position[i, j] - lowest[i, j] - planned[i, j]) > _SPECK
    return not differ


@compiled
def _is_whole(needed: Given, run_ahead: Given) -> bool:
    """Whether the needs are whole numbers from 0, and no earlier order has run ahead."""
    rows, columns = max(len(needed), len(run_ahead)), max(needed.shape[1], run_ahead.shape[1])
    need, ahead = dense(needed, rows, columns), dense(run_ahead, rows, columns)
    is_odd = False
    for i in range(rows):
        for j in range(columns):
            is_odd |= (need[i, j] != abs(np.floor(need[i, j]))) | (ahead[i, j] != 0)
    return not is_odd
