"""Stocks of one site that share their settings and their source, and so decide as one array."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ...network.fields import Quantities
from ...network.graph import Usual
from ...network.routes import Process, Route, times_of
from ...network.stocks import Stock
from ...protocols.messages import Estimate
from ...protocols.transport import Pipeline, Receipt
from ..books import Books
from ..demand.forecasting import forecast_of
from ..demand.outlook import Outlook
from ..rules.levels import ROUNDING
from ..rules.policies import POLICIES, Planner, Policy, StockView
from ..signals.plan_relay import PlanRelay
from ..signals.relay import Relay
from ..vetting.policy import VettedPolicy
from ..vetting.verdict import Verdict
from .observed import ObservedTargets
from .open_orders import OpenOrders
from .provision import Provision
from .receipts import Receipts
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
        forecast = partial(forecast_of, first, lambda: self.day, self.policy.is_foreseeable)
        self.outlooks = [
            Outlook(self.items, usual, forecast(), known, replications) for known in estimates
        ]
        self.open_orders = OpenOrders.of(self)
        relay = PlanRelay if isinstance(self.policy, Planner) else Relay
        for outlook in self.outlooks:
            outlook.starts = [stock.settings.forecast_start for stock in stocks]
        targets = ObservedTargets if self._observes_errors else Targets
        self.relays = [relay(self, targets(each, self.provision)) for each in self.outlooks]
        self.outlook, self.targets = self.outlooks[0], self.relays[0].targets
        self.position = self._whole_position = _read_only(books.position)
        self.on_hand = _read_only(books.on_hand)
        self._receipts: Receipts | None = None
        self._need: Quantities | float = 0.0
        self._cover: tuple[int, Quantities] | None = None

    def watch(
        self, way: Process | Route, pipeline: Pipeline, place: Callable[[Quantities], Quantities]
    ) -> None:
        """Keep the receipts of one source, if the policy may ask for them or they may teach.

        With no unannounced change they could never refute the told time, so none need be kept.
        """
        may_differ = any(not shift.is_known(shift.day) for shift in times_of(way).shifts)
        learns = may_differ and self.stocks[0].settings.learns_lead_time
        if learns or isinstance(self.policy, VettedPolicy):
            self._receipts = self._receipts or Receipts(self.targets)
            self._receipts.watch(way, pipeline, place, learns)

    def open(self, day: int) -> None:
        self.day = day
        if day in self.provision.news_days:
            self.provision.update(day)
        for outlook in self.outlooks:
            outlook.open(day)
        self.targets.learn(self.books.demand)
        if self._receipts:
            self._receipts.read(day)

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
        sold = self.outlook.sold()
        return self.books.demand + (0.0 if sold is None else sold)

    @property
    def lead_time(self) -> int:
        return self.provision.timing.lead(self.day).typical

    @property
    def review(self) -> int:
        return self.provision.timing.review(self.day)

    @property
    def window(self) -> int:
        return self.lead_time + self.review - 1 + self.outlook.has_end_demand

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
            self._cover = self.day, level + self.late_cover if self._receipts else level
        return self._cover[1]

    @property
    def late_cover(self) -> Quantities | float:
        """What `cover` holds because goods take longer than was told. It may be negative."""
        return self._receipts.added_cover if self._receipts else 0.0

    @property
    def receipts(self) -> Sequence[Receipt]:
        return self._receipts.latest if self._receipts else ()

    @property
    def users(self) -> int:
        return len(self.outlook.accounts)

    def run_out_within(self, days: Sequence[int], view: int = 0) -> Quantities:
        if self.obsolescence is None:
            return np.zeros((len(days), *self.position.shape))
        return self.obsolescence.gone_within(self.items, days, view)

    @property
    def _observes_errors(self) -> bool:
        """A built-in rule that follows consumption has no use for them, nor has a percentage."""
        is_fixed = self.policy.follows == "consumption" and type(self.policy) is not VettedPolicy
        is_observed = self.stocks[0].settings.sizing == "observed"
        return is_observed and not is_fixed and self.provision.protection.percentage is None


def whole_order(
    policy: Policy, stock: StockView, ended: NDArray[np.bool_] | None, position: Quantities
) -> Quantities:
    """A stock whose demand has `ended` orders only what it still owes."""
    order = policy.order(stock)
    if ended is not None:
        order = np.where(ended, np.maximum(-position, 0.0), order)
    return np.ceil(order - ROUNDING)


def _read_only(quantities: Quantities) -> Quantities:
    view = quantities.view()
    view.flags.writeable = False
    return view
