"""The delivery of messages along a link."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..network.columns import ColumnsDiffer, per_column
from ..network.fields import Quantities
from ..network.laws.randomness import Normals, Streams, Uniforms
from ..network.scenario.keys import Cooperation
from .messages import EndDemand, Estimate, FirmOrder, Message, OrderDays

Log = Callable[[int, "Channel", Message, bool], None]


class Channel:
    """Carries the messages between a customer and its supplier, and counts them.

    Orders and signals go up, from `customer` to `supplier`. Replies come down the same day.
    """

    age: Any = 0
    """How many days old the newest signals that have arrived are."""

    order_days: OrderDays | None = None
    """A new notice of them, until the supplier has taken it."""

    def __init__(
        self, customer: str, supplier: str, items: Sequence[str], order_delay: int = 0
    ) -> None:
        self.customer, self.supplier, self.items = customer, supplier, items
        self.order_delay = order_delay
        self.log: Log | None = None
        self._orders_sent = 0
        self._others_sent: Any = 0
        self.replies: list[Message] = []
        self.orders: dict[int, list[tuple[int, Quantities]]] = {}
        """By the day on which they reach the supplier, each with the day on which it is due."""
        self._signals: list[Message] = []
        self._notices: list[Message] = []

    def ends(self, upstream: bool) -> tuple[str, str]:
        """The sender and the receiver of a message that goes that way."""
        return (self.customer, self.supplier) if upstream else (self.supplier, self.customer)

    def order(self, day: int, due: int, quantities: Quantities, is_message: bool = True) -> None:
        """Put an order in the supplier's queue. One that it makes for itself is no message.

        `day` may lie before the run, for the orders that a steady start has on their way.
        """
        arrives = day + self.order_delay
        self.orders.setdefault(arrives if arrives > 0 else 1, []).append((due, quantities))
        if day > 0 and is_message:
            self._orders_sent += 1
            if self.log:
                self.log(day, self, FirmOrder(due, quantities), True)

    @property
    def sent(self) -> Any:
        """How many messages there have been, as one number or as one for each replication."""
        return self._orders_sent + self._others_sent

    def signal(self, day: int, message: Message) -> None:
        """Send the supplier a message of the sharing scheme."""
        self._signals.append(message)
        self._note(day, message, upstream=True)

    def notify(self, day: int, message: Message) -> None:
        """Send the supplier a notice, which arrives at once under any scheme and any faults."""
        self._notices.append(message)
        self._note(day, message, upstream=True)

    def tell_order_days(self, day: int, message: OrderDays) -> None:
        """Send the supplier that notice, which also arrives at once."""
        self.order_days = message
        self._note(day, message, upstream=True)

    def notices(self) -> Sequence[Message]:
        """Take the notices that have come since the last call."""
        arrived, self._notices = self._notices, []
        return arrived

    def reply(self, day: int, message: Message) -> None:
        """Send the customer a message, which it finds in `replies` the same day."""
        self.replies.append(message)
        self._note(day, message, upstream=False)

    def signals(self, day: int) -> Sequence[Message]:
        """Take the signals that have reached the supplier by this morning."""
        if not self._signals:
            return ()
        arrived, self._signals = self._signals, []
        return arrived

    def _note(self, day: int, message: Message, upstream: bool) -> None:
        only = message.only
        self._others_sent = self._others_sent + (1 if only is None else only)
        if self.log:
            self.log(day, self, message, upstream)


class ImperfectChannel(Channel):
    """A channel whose signals are late, lost, noisy or inflated. Firm orders are not affected.

    What is lost on one day is sent again with the next, so the receiver's knowledge can be old but
    never has a hole. The first morning's signals are what the partners knew before the run.
    """

    def set_faults(self, name: str, faults: Cooperation, streams: Streams) -> None:
        """Give the channel its faults, and their random streams. Call it before any signal."""
        self._faults = faults
        if faults.loss:
            self._chance = streams.daily(f"{name}.loss", Uniforms(1))
        if faults.noise:
            self._noise = streams.daily(f"{name}.noise", Normals(len(self.items)))
        self._under_way: list[tuple[int, Message]] = []
        self._heard_through = np.ones(streams.replications, dtype=int)
        self._latest: Message | None = None

    def signal(self, day: int, message: Message) -> None:
        faults = self._faults
        factors: Quantities = np.full((len(self.items), 1), 1 + faults.inflation)
        if faults.noise:
            factors = factors * np.maximum(1 + faults.noise * self._noise(day), 0)
        if faults.noise or faults.inflation:
            message = message.distorted(factors)
        if isinstance(message, Estimate):
            message = copy.deepcopy(message)
        self._under_way.append((day, message))
        self._note(day, message, upstream=True)

    def signals(self, day: int) -> Sequence[Message]:
        faults, before = self._faults, self._heard_through
        heard = np.full(len(before), max(day - faults.delay, 1))
        if faults.loss:
            heard = np.where(self._chance(day)[0] < faults.loss, before, heard)
        self._heard_through, self.age, arrived = heard, per_column(day - heard), []
        for sent, message in self._under_way:
            arrives = (sent <= heard) & ((sent > before) | (day == 1))
            if count := np.count_nonzero(arrives):
                self._latest = message if count == len(heard) else self._in_part(message, arrives)
                arrived.append(self._latest)
        everywhere = heard.min()
        self._under_way = [each for each in self._under_way if each[0] > everywhere]
        return arrived

    def _in_part(self, message: Message, arrives: NDArray[np.bool_]) -> Message:
        """A report of end demand replaces the one before, which the other replications keep."""
        if not (isinstance(message, EndDemand) and isinstance(self._latest, EndDemand)):
            raise ColumnsDiffer(arrives)
        return EndDemand(np.where(arrives, message.quantities, self._latest.quantities))


def is_faulty(faults: Cooperation) -> bool:
    """Whether signals are delayed, lost or distorted, and so need an `ImperfectChannel`."""
    return bool(faults.delay or faults.loss or faults.noise or faults.inflation)
