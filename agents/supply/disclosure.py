"""What a customer can tell one supplier, for the link's scheme to choose from."""

from collections.abc import Callable, Iterator, Sequence

from ...network.fields import Quantities
from ...network.laws.draws import KeyedDraws
from ...network.laws.randomness import Streams
from ...protocols.messages import Dated, Estimate, Schedule, by_day
from ...protocols.requirements import Requirement
from ...protocols.run_out import RunOutForecast
from ..checks.rule_check import RuleCheck
from ..checks.scheme import checked_signals
from ..signals.relay import RelayReader
from ..stocks.group import StockGroup
from .projection import Projection
from .purchase import Purchase


class Disclosure:
    """Runs a link's sharing scheme at the customer's end, and sends the messages that it yields.

    It is also the `Customer` from which the scheme reads what there is to tell.
    """

    def __init__(self, purchase: Purchase, streams: Streams) -> None:
        self._purchase, self._route = purchase, purchase.route
        self.day = 0
        self.items: Sequence[str] = purchase.items
        self._readers = [(RelayReader(part.relay), part) for part in purchase.parts if part.relay]
        self._estimates = purchase.parts[0].group.outlooks[-1].estimates
        self._sent: dict[str, Estimate | None] = {}
        supplies = (part.group.supply for part in purchase.parts)
        self._news_days = self._route.rescheduled_on.union(*(each.news_days for each in supplies))
        self._shipping = self._route.shipping(1)
        self._placed_through = 0
        self._projection: Projection | None = None
        scheme, site = purchase.connection.scheme, self._route.link.customer
        self._check = None if scheme.is_built_in() else RuleCheck.on(scheme, site, lambda: self.day)
        may_rest = scheme._tells_only_news and not (self._check or purchase.keeps_recent)
        self._only_reader = self._readers[0][0] if may_rest and len(self._readers) == 1 else None
        if self._check:
            place = f"scheme on {self._route.name}"
            KeyedDraws(streams, place, self.items, self._check.today).give_to(scheme)

    def send(self, day: int) -> None:
        """Run the link's scheme, and send what it yields."""
        reader = self._only_reader
        if reader and not self._sent and day not in self._news_days and reader.rests(day):
            return
        self.day, connection = day, self._purchase.connection
        scheme, check = connection.scheme, self._check
        for message in checked_signals(scheme, self, check) if check else scheme.signals(self):
            connection.channel.signal(day, message)

    @property
    def on_hand(self) -> Quantities:
        return self._gather(lambda group: group.on_hand) + 0.0

    @property
    def position(self) -> Quantities:
        return self._gather(lambda group: group.books.position) + 0.0

    def consumption(self) -> Quantities | None:
        accounts = [pair for part in self._purchase.parts for pair in part.group.outlook.accounts]
        if self.day == 1 and any(account.is_end for account, _ in accounts):
            return None
        return self._gather(lambda group: group.demand)

    def end_demand(self) -> Quantities | None:
        total, is_known = None, False
        for part in self._purchase.parts:
            seen = part.group.outlooks[-1].end_demand()
            is_known = is_known or seen is not None
            placed = part.to_link(part.group.demand if seen is None else seen)
            placed = placed if part.share == 1 else placed * part.share
            total = placed if total is None else total + placed
        return total if is_known else None

    def requirements(self) -> tuple[Requirement, ...] | None:
        has_changed = self.day in self._news_days
        for reader, _ in self._readers:
            has_changed |= reader.has_changed()
        if not has_changed:
            return None
        told: dict[int, Requirement] = {}
        for reader, part in self._readers:
            terms = part.terms(self.day)
            for from_row, row in part.to_link.pairs:
                sent = terms.applied(reader.relay.requirements()[from_row], self.day)
                told[row] = sent.misdated(self._route.cooperation.lag_error)
        sources = {term.source for each in told.values() for term in each.terms}
        self._sent = dict.fromkeys(sorted(s.name for s in sources if s and s.kind != "law"))
        return tuple(told[row] for row in range(len(told)))

    def schedule(self) -> Schedule | None:
        shipping, kind = self._route.shipping(self.day), Schedule
        placed, unfixed = self._orders_under_way() if self._purchase.recent else ((), [])
        whole, self._shipping = bool(unfixed) or shipping is not self._shipping, shipping
        for reader, _ in self._readers:
            if reader.needs_whole(self.day):
                whole, kind = True, reader.relay.message if kind is Schedule else kind
        added = unfixed + [
            (shipping.day(review), part.to_link(quantities))
            for reader, part in self._readers
            for review, quantities in reader.relay.additions(whole, part.way).items()
        ]
        return kind(by_day(added), placed, whole) if added or placed else None

    def estimates(self) -> Iterator[Estimate]:
        for name, sent in self._sent.items():
            estimate = self._estimates.get(name)
            if estimate is not None and estimate is not sent:
                self._sent[name] = estimate
                yield estimate

    def forecast(self, period: int, horizon: int) -> RunOutForecast | None:
        self._projection = self._projection or Projection(self._purchase)
        return self._projection.on(self.day, period, horizon)

    def _orders_under_way(self) -> tuple[Dated, list[tuple[int, Quantities]]]:
        """The days of shipment that are newly fixed, and orders that a later one may still join."""
        orders = [(order.due, order.quantities) for order in self._purchase.recent]
        shipping, following = self._route.shipping(self.day), self.day + 1
        if shipping.calendar.ever_closes:
            timings = (part.group.supply_terms.timing for part in self._purchase.parts)
            following = min(timing.next_review(self.day + 1) for timing in timings)
        fixed = shipping.day(following) - 1
        placed = by_day(entry for entry in orders if self._placed_through < entry[0] <= fixed)
        self._placed_through = max((due for due, _ in placed), default=self._placed_through)
        return placed, [entry for entry in orders if entry[0] > fixed]

    def _gather(self, field: Callable[[StockGroup], Quantities]) -> Quantities:
        parts = [part.to_link(field(part.group)) for part in self._purchase.parts]
        return sum(parts[1:], parts[0])
