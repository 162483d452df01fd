"""Stocks of one site that share their settings and their source, and so decide as one array."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ...network.fields import ROUNDING, Quantities
from ...network.graph.network import Usual
from ...network.graph.routes import Process, Route, times_of
from ...network.graph.stocks import Stock
from ...network.laws.draws import KeyedDraws
from ...network.laws.randomness import Streams
from ...protocols.messages import Estimate
from ...protocols.requirements import Source
from ...protocols.transport import Pipeline, Receipt
from ..books import Books
from ..checks.policy import CheckedPolicy
from ..checks.rule_check import RuleCheck
from ..demand.forecasting import forecast_of
from ..demand.outlook import Outlook
from ..rules.building import built
from ..rules.policies import POLICIES, Planner, Policy
from ..rules.policies.policy import orders_up_to, whole_order_up_to
from .observed import ObservedTargets
from .open_orders import OpenOrders
from .receipts import Receipts
from .supply_terms import SupplyTerms
from .targets import Targets


class Supply(Protocol):
    """What turns a group's need into orders or launches."""

    is_plain: bool
    """Whether there is one source, which brings any whole need as it is."""
    is_limited: bool
    """Whether an order can be less than the need."""

    @property
    def shares(self) -> Sequence[float]:
        """Each supplier's part of the usual flow."""

    @property
    def allotted(self) -> Quantities | None:
        """What each has been allotted so far, if there are several."""

    @property
    def news_days(self) -> Collection[int]:
        """The days on which a change of container becomes known."""

    def plan(self, review: int, need: Quantities, allotted: Any) -> tuple[Quantities, Any]:
        """Each supplier's order for a coming need, and what they will then have been allotted."""


class StockGroup:
    """Stocks that are reviewed and refilled together. This is the `StockView` of their policy.

    It has one outlook for each set of `estimates`, with targets of its own. It decides on the first
    and tells its suppliers of the last: they differ at a plant that relays what it does not heed.
    """

    supply: Supply
    adjustments: tuple[Callable[[Quantities], Quantities], ...] = ()
    """What hooks do to the policy's order."""
    is_adjusted = False
    """Whether its orders can differ from the policy's by more than their rounding."""
    override: Callable[[Quantities], Quantities] | None = None
    """Replaces the policy's order. The group's plans and signals still follow the policy."""
    ended: NDArray[np.bool_] | None = None
    """Where all demand has ended for good, if it can. Such a stock orders only what it owes."""
    chance_of_end: Callable[[Sequence[int], int], Quantities] | None = None
    """In one of the views, the probability of that within each of so many days."""
    expiry_cover: Callable[[], Quantities | float] | None = None
    """What today's level must add for goods that will expire, if they can."""
    waste_sources: Mapping[int, Source] = {}
    """By row, the waste that its orders replace, for its suppliers to be told of."""
    echelon_plans: Callable[[], Sequence[Any]] | None = None
    """For `plan` to show, where somebody else sets the levels. No decision reads it."""

    def __init__(
        self,
        stocks: Sequence[Stock],
        usual: Sequence[Usual],
        books: Books,
        estimates: Sequence[dict[str, Estimate]],
        streams: Streams,
    ) -> None:
        self.stocks, self.books, first = stocks, books, stocks[0]
        self.site, self.day = first.site, 0
        self.items: Sequence[str] = tuple(stock.item for stock in stocks)
        self.policy: Policy = built(POLICIES, first.settings.policy, first.where("policy"))

        def today() -> int:
            return self.day

        if not self.policy.is_built_in():
            check, shape = RuleCheck.on(self.policy, self.site, today), books.position.shape
            draws = KeyedDraws(streams, f"policy at {self.site}", self.items, today)
            self.policy = CheckedPolicy(self.policy, check, shape, first.where("policy"), draws)
        terms = self.supply_terms = SupplyTerms(first, self.policy)
        forecast = partial(forecast_of, stocks, streams, today, self.policy.is_foreseeable)
        self.outlooks = [
            Outlook(self.items, usual, forecast(), known, streams.replications)
            for known in estimates
        ]
        heeds = self.policy.follows == "outlook"
        self.open_orders = OpenOrders.of(stocks, self.outlooks[0], terms, heeds)
        for outlook in self.outlooks:
            outlook.starts = [stock.settings.forecast_start for stock in stocks]
        self._is_learning = self._observes_errors
        targets = ObservedTargets if self._is_learning else Targets
        self.views = [targets(each, terms) for each in self.outlooks]
        self._inbound: list[
            tuple[Callable[[int], Quantities], Callable[[Quantities], Quantities]]
        ] = []
        self.outlook, self.targets = self.outlooks[0], self.views[0]
        self.position = _read_only(books.position)
        self._counted = books.position  # the same, as a compiled loop is quickest to take it
        self.on_hand = _read_only(books.on_hand)
        self._receipts: Receipts | None = None
        self.peaks: dict[int, Quantities] = {}
        """By review, what it holds beyond its level since firm demand exceeds a capacity."""
        self._first_orders = list(first.settings.first_orders)
        self._need: Quantities | float = 0.0
        self._asked_on = 0
        self._own_need: Quantities | None = None
        self._cover: tuple[int, Quantities] | None = None

    def add_inbound(
        self,
        way: Process | Route,
        pipeline: Pipeline,
        place: Callable[[Quantities], Quantities],
        arriving: Callable[[int], Quantities],
    ) -> None:
        """Follow one source of goods. Its receipts are kept if they may be asked for, or teach.

        With no unannounced change they could never refute the told time, so none need be kept.
        """
        self._inbound.append((arriving, place))
        may_differ = any(not shift.is_known(shift.day) for shift in times_of(way).shifts)
        learns = may_differ and self.stocks[0].settings.learns_lead_time
        if learns or isinstance(self.policy, CheckedPolicy):
            self._receipts = self._receipts or Receipts(self.targets)
            self._receipts.add_inbound(way, pipeline, place, learns)

    def open(self, day: int) -> None:
        """Start a day: take in the changes, the signals and yesterday's receipts."""
        if day == self.day:  # a plan for a shared capacity has opened it already
            return
        self.day = day
        if day in self.supply_terms.news_days:
            self.supply_terms.update(day)
        for outlook in self.outlooks:
            outlook.open(day)
        if self._is_learning:
            self.targets.learn(self.books.demand)
        if self._receipts:
            self._receipts.read(day)

    def need(self) -> Quantities | None:
        """What to order today, in whole units, or None between reviews."""
        need = self.own_need()
        if need is None:
            return None
        if self._first_orders:
            del self._first_orders[0]
        elif self.override:
            need = whole_order(self.override(need), self.ended, self.books.position)
        self._need = need
        return need

    def own_need(self) -> Quantities | None:
        """The same by its policy and its hooks, which are asked once in a day."""
        if self._asked_on == self.day:
            return self._own_need
        timing, policy, need = self.supply_terms.timing, self.policy, None
        if timing.is_daily or timing.is_review(self.day):
            if self._first_orders:
                need = np.full(self.position.shape, float(self._first_orders[0]))
            elif orders_up_to(policy) and not self.adjustments and self.ended is None:
                need = whole_order_up_to(policy.target(self), self._counted)
            else:
                need = policy.order(self)
                for adjust in self.adjustments:
                    need = adjust(need)
                need = whole_order(need, self.ended, self.books.position)
        self._asked_on, self._own_need = self.day, need
        return need

    def is_free_on(self, day: int) -> bool:
        """Whether its next order is due on that day, and is not one of its `first_orders`."""
        return self.supply_terms.timing.is_review(day) and not self._first_orders

    def discount(self, doubted: Quantities | None) -> None:
        """Show the policy a position without what is doubted or will come too late."""
        if (known := self.open_orders) and self.day <= known.last_day:
            late = known.too_late(self.supply_terms.timing.next_review(self.day))
            doubted = late if doubted is None else doubted + late
        self._counted = self.books.position if doubted is None else self.books.position - doubted
        self.position = _read_only(self._counted)

    @property
    def put_off(self) -> Quantities:
        """What the links' limits have left of today's need for the next order."""
        return np.maximum(self._need - self.books.ordered, 0.0) * self.supply.is_limited

    @property
    def is_foreseeable(self) -> bool:
        """Whether its coming orders follow from its firm demand and its position."""
        return self.policy.is_foreseeable and not self.is_adjusted

    @property
    def owed(self) -> Quantities:
        return self.books.owed + self.books.reserved

    @property
    def on_order(self) -> Quantities:
        return self.position - self.on_hand + self.owed

    @property
    def demand(self) -> Quantities:
        sold = self.outlook.sold()
        return self.books.demand + (0.0 if sold is None else sold)

    @property
    def lead_time(self) -> int:
        return self.supply_terms.timing.lead(self.day).typical

    @property
    def review(self) -> int:
        return self.supply_terms.timing.review(self.day)

    @property
    def window(self) -> int:
        return self.days_before(self.day + self.review)

    def window_on(self, today: int) -> int:
        """`window`, which can be asked before the group has opened its day."""
        following = today + self.supply_terms.timing.review(today)
        return self.days_before(following) - (today - self.day)

    def arrival_of(self, review: int) -> int:
        """The day on which that review's order usually comes, by today's lead time."""
        timing = self.supply_terms.timing
        return review + timing.lead(review if timing.is_dated else self.day).typical

    def days_before(self, review: int) -> int:
        """The days of demand, not yet owed, that come before that review's order has arrived."""
        return self.arrival_of(review) - self.day - 1 + self.outlook.has_end_demand

    def coming_reviews(self, count: int) -> list[tuple[int, int]]:
        timing, days = self.supply_terms.timing, [self.day]
        for _ in range(count):
            days.append(days[-1] + timing.review(days[-1] if timing.is_dated else self.day))
        return [(day - self.day, self.days_before(after)) for day, after in pairwise(days)]

    @property
    def notes(self) -> Mapping[str, Mapping[str, Any]]:
        return {
            account.link: {
                key: place(value).copy() if isinstance(value, np.ndarray) else value
                for key, value in account.notes.items()
            }
            for account, place in self.outlook.accounts
            if account.notes
        }

    def expected(self, days: int) -> Quantities:
        return self.outlook.expected(self.day + days - self.outlook.has_end_demand)

    def cover(self) -> Quantities:
        if self._cover is None or self._cover[0] != self.day:
            level = self.targets.cover(self.day)
            is_raised = self._receipts or self.peaks or self.expiry_cover
            self._cover = self.day, level + self.added_cover if is_raised else level
        return self._cover[1]

    @property
    def covered_on(self) -> int:
        """The last day on which its policy asked for `cover`, or 0."""
        return self._cover[0] if self._cover else 0

    @property
    def added_cover(self) -> Quantities | float:
        """What `cover` holds for a firm peak, for expiry, and for a time other than was told."""
        late = self._receipts.added_cover if self._receipts else 0.0
        late = late + self.expiry_cover() if self.expiry_cover else late
        return late + self.peaks.get(self.supply_terms.timing.last_review(self.day), 0.0)

    @property
    def builds_ahead(self) -> bool:
        """Whether it has levels that can be raised for a capacity."""
        has_own_plan = isinstance(self.policy, Planner) and self.policy.has_own_costs
        is_fixed = self.policy.follows == "consumption" or has_own_plan
        return not (is_fixed or self.supply_terms.overflow)

    def set_peaks(self, peaks: dict[int, Quantities]) -> None:
        """Replace what the coming reviews are to hold for firm peaks. The latest one's stands."""
        latest = self.supply_terms.timing.last_review(self.day)
        is_kept = latest < self.day and latest in self.peaks
        self.peaks = {latest: self.peaks[latest]} | peaks if is_kept else peaks

    @property
    def receipts(self) -> Sequence[Receipt]:
        return self._receipts.latest if self._receipts else ()

    @property
    def users(self) -> int:
        """How many customers, markets, stations and productions draw on these stocks."""
        return len(self.outlook.accounts)

    @property
    def arriving(self) -> Quantities:
        return self.arriving_on(self.day)

    def arriving_on(self, today: int) -> Quantities:
        """`arriving`, which can be asked before the group has opened its day."""
        parts = [place(arriving(today)) for arriving, place in self._inbound]
        return sum(parts[1:], parts[0])

    def run_out_within(self, days: Sequence[int], view: int = 0) -> Quantities:
        if self.chance_of_end is None:
            return np.zeros((len(days), *self.position.shape))
        return self.chance_of_end(days, view)

    @property
    def _observes_errors(self) -> bool:
        """A built-in rule that follows consumption has no use for them, nor has a percentage."""
        is_fixed = self.policy.follows == "consumption" and type(self.policy) is not CheckedPolicy
        is_observed = self.stocks[0].settings.sizing == "observed"
        return is_observed and not is_fixed and self.supply_terms.protection.percentage is None


def whole_order(
    order: Quantities, ended: NDArray[np.bool_] | None, position: Quantities
) -> Quantities:
    """An order in whole units. A stock whose demand has `ended` orders only what it still owes."""
    if ended is not None:
        order = np.where(ended, np.maximum(-position, 0.0), order)
    return np.ceil(order - ROUNDING)


def _read_only(quantities: Quantities) -> Quantities:
    view = quantities.view()
    view.flags.writeable = False
    return view
