"""A link, at its supplier's end: orders and signals come in and goods go out."""

from collections.abc import Callable, Sequence

from ...network.fields import Quantities
from ...protocols.channel import Channel, ImperfectChannel
from ...protocols.connection import Connection
from ...protocols.messages import Cancellation, Message, Shipment
from ..checks.rule_check import RuleCheck
from ..checks.scheme import CheckedListener
from ..demand.account import Account
from ..demand.claim import Claim


class Sale:
    """A link at its supplier's end: reads the customer's orders and signals, and ships.

    The site has an account of the customer for each of its views. All of them get the orders, and
    the `listeners` get the signals too.
    """

    def __init__(
        self,
        connection: Connection,
        claim: Claim,
        accounts: Sequence[Account],
        listeners: Sequence[Account],
    ) -> None:
        self.connection, self.claim, self.accounts = connection, claim, accounts
        claim.account = accounts[0]
        self._listeners, self._channel = listeners, connection.channel
        self.listen_to(connection.channel)
        self.vendor: Callable[[int, Sequence[Message]], Sequence[Message]] | None = None
        """Decides the deliveries from the signals, and says what the accounts are to hear."""
        self.held: dict[int, Quantities] = {}
        """Orders that are not yet due."""
        self._unconfirmed: set[int] = set()
        for account in accounts:
            account.link = connection.route.name
        self._checked: list[Callable[[Message], None]] | None = None
        if not connection.scheme.is_built_in():
            check = RuleCheck.on(connection.scheme, claim.customer, lambda: accounts[0].today)
            self._checked = [CheckedListener(account, check).hear for account in listeners]

    def listen_to(self, channel: Channel) -> None:
        """Take the signals from this channel. The orders still come along the link."""
        self._informant, self._is_timely = channel, not isinstance(channel, ImperfectChannel)

    def read(self, day: int) -> None:
        channel, signals = self._channel, self._informant.signals(day)
        if self.vendor:
            signals = self.vendor(day, signals)
        route = self.connection.route
        is_rescheduled = day in route.rescheduled_on
        for account in self.accounts:
            account.open(day)
            if is_rescheduled:
                account.set_notice(route.shipping(day).notice(day))
        for message in signals:
            if self._checked is None:
                for account in self._listeners:
                    message.inform(account)
            else:
                for hear in self._checked:
                    hear(message)
        if not self._is_timely:
            for account in self._listeners:
                account.age(self._informant.age)
        for order in channel.orders(day):
            quantities = order.quantities
            if order.due <= day:
                self.claim.owe(quantities)
            else:
                self.held[order.due] = self.held.get(order.due, 0.0) + quantities
                self._unconfirmed.add(order.due)
            for account in self.accounts:
                account.latest = quantities
        if self._unconfirmed:
            self._confirm(day)
        if self.held and day in self.held:
            self.claim.owe(self.held.pop(day))

    def _confirm(self, day: int) -> None:
        """A day is known once no further order can leave on it."""
        known = day + self.accounts[0].notice
        for due in sorted(due for due in self._unconfirmed if due <= known):
            self._unconfirmed.remove(due)
            for account in self.accounts:
                account.confirm(due, self.held[due])

    def ship(self, day: int, served: Quantities) -> None:
        self.connection.transport.carry(day, Shipment(served[self.claim.rows]))

    def cancel(self, day: int, lost: Quantities) -> None:
        self._channel.reply(day, Cancellation(lost[self.claim.rows]))
