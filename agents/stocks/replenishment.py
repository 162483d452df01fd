"""Stocks of one site that share their settings and their source, and so decide as one array."""

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ...network.fields import Quantities
from ...network.graph import Usual
from ...network.stocks import Stock
from ...protocols.messages import Estimate
from ..books import Books
from ..demand.outlook import Outlook
from ..rules.forecasts import FORECASTS, Forecast
from ..rules.levels import ROUNDING
from ..rules.policies import POLICIES, Planner, Policy, StockView
from ..signals.plan_relay import PlanRelay
from ..signals.relay import Relay
from ..vetting.forecast import VettedForecast
from ..vetting.policy import VettedPolicy
from ..vetting.verdict import Clock, Verdict
from .open_orders import OpenOrders
from .provision import Provision
from .targets import Targets

if TYPE_CHECKING:
    from ..demand.obsolescence import Obsolescence


class Supply(Protocol):
    """What turns a group's need into orders or launches."""

    @property
    def shares(self) -> Sequence[float]:
        """Each supplier's part of the usual flow."""

    @property
    def given(self) -> Quantities | None:
        """What each has been given so far, if there are several."""

    @property
    def is_limited(self) -> bool:
        """Whether an order can be less than the need."""

    @property
    def news_days(self) -> Collection[int]:
        """The days on which a change of container becomes known."""

    def plan(self, review: int, need: Quantities, given: Any) -> tuple[Quantities, Any]:
        """Each supplier's order for a coming need, and what they will then have been given."""


class Replenishment:
    """This is the `StockView` that its policy sees.

    It has one outlook for each set of `estimates`. It decides on the first and tells its suppliers
    of the last: they differ at a plant that relays what it does not heed.
    """

    supply: Supply
    obsolescence: "Obsolescence | None" = None
    ended: NDArray[np.bool_] | None = None
    """Where all demand has run out. Both are None at a site that serves nothing that can."""

    def __init__(
        self,
        stocks: Sequence[Stock],
        usual: Sequence[Usual],
        books: Books,
        estimates: Sequence[dict[str, Estimate]],
    ) -> None:
        self.stocks, self.books, first = stocks, books, stocks[0]
        self.site, self.day = first.site, 0
        self.items: Sequence[str] = tuple(stock.item for stock in stocks)
        self.policy: Policy = POLICIES.build(first.settings.policy, first.where("policy"))
        if not self.policy.is_built_in():
            verdict, shape = (
                Verdict.on(self.policy, self.site, lambda: self.day),
                books.position.shape,
            )
            self.policy = VettedPolicy(self.policy, verdict, shape, first.where("policy"))
        self.provision = Provision(first, self.policy)
        replications = books.position.shape[1]
        self.outlooks = [
            Outlook(self.items, usual, forecast_of(first, lambda: self.day), known, replications)
            for known in estimates
        ]
        self.open_orders = OpenOrders.of(self)
        relay = PlanRelay if isinstance(self.policy, Planner) else Relay
        self.relays = [relay(self, Targets(each, self.provision)) for each in self.outlooks]
        self.outlook, self.targets = self.outlooks[0], self.relays[0].targets
        self.position = self._whole_position = _read_only(books.position)
        self.on_hand = _read_only(books.on_hand)
        self._need: Quantities | float = 0.0
        self._cover: tuple[int, Quantities] | None = None

    def open(self, day: int) -> None:
        self.day = day
        if day in self.provision.news_days:
            self.provision.update(day)
        for outlook in self.outlooks:
            outlook.open(day)

    def need(self) -> Quantities | None:
        """What the policy orders today, in whole units, or None between reviews."""
        if not self.provision.timing.is_review(self.day):
            return None
        self._need = whole_order(self.policy, self, self.ended, self.books.position)
        return self._need

    def discount(self, doubted: Quantities | None) -> None:
        """Show the policy a position without what is doubted or will come too late."""
        if (known := self.open_orders) and self.day <= known.last_day:
            late = known.too_late(self.provision.timing.next_review(self.day))
            doubted = late if doubted is None else doubted + late
        self.position = self._whole_position if doubted is None else self.books.position - doubted

    @property
    def put_off(self) -> Quantities:
        """What the links' limits have left of today's need for the next order."""
        return np.maximum(self._need - self.books.ordered, 0.0) * self.supply.is_limited

    @property
    def is_foreseeable(self) -> bool:
        """Whether its coming orders follow from its firm demand and its position."""
        return self.policy.is_foreseeable and not self.provision.constant_size

    @property
    def owed(self) -> Quantities:
        return self.books.owed + self.books.reserved

    @property
    def on_order(self) -> Quantities:
        return self.position - self.on_hand + self.owed

    @property
    def demand(self) -> Quantities:
        ends = (place(account.latest) for account, place in self.outlook.accounts if account.is_end)
        return sum(ends, self.books.demand.copy())

    @property
    def lead_time(self) -> int:
        return self.provision.timing.lead(self.day).typical

    @property
    def review(self) -> int:
        return self.provision.timing.review(self.day)

    @property
    def window(self) -> int:
        return self.lead_time + self.review - 1 + self._has_end_demand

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
        return self.outlook.expected(self.day + days - self._has_end_demand)

    def cover(self) -> Quantities:
        if self._cover is None or self._cover[0] != self.day:
            self._cover = self.day, self.targets.cover(self.day)
        return self._cover[1]

    @property
    def users(self) -> int:
        return len(self.outlook.accounts)

    def run_out_within(self, days: Sequence[int], view: int = 0) -> Quantities:
        if self.obsolescence is None:
            return np.zeros((len(days), *self.position.shape))
        return self.obsolescence.gone_within(self.items, days, view)

    @property
    def _has_end_demand(self) -> bool:
        return any(account.is_end for account, _ in self.outlook.accounts)


def whole_order(
    policy: Policy, stock: StockView, ended: NDArray[np.bool_] | None, position: Quantities
) -> Quantities:
    """A stock whose demand has `ended` orders only what it still owes."""
    order = policy.order(stock)
    if ended is not None:
        order = np.where(ended, np.maximum(-position, 0.0), order)
    return np.ceil(order - ROUNDING)


def forecast_of(stock: Stock, today: Clock = lambda: 1) -> Forecast:
    choice = stock.settings.forecast
    method: Forecast = FORECASTS.build(
        "smoothing" if choice is None else choice, stock.where("forecast")
    )
    if method.is_built_in():
        return method
    return VettedForecast(method, Verdict.on(method, stock.site, lambda: max(today(), 1)))


def _read_only(quantities: Quantities) -> Quantities:
    view = quantities.view()
    view.flags.writeable = False
    return view
