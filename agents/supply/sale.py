"""A link, at its supplier's end: orders and signals come in and goods go out."""

from collections.abc import Callable, Sequence

from ...network.fields import Quantities
from ...protocols.channel import Channel, ImperfectChannel
from ...protocols.connection import Connection
from ...protocols.messages import Cancellation, Message
from ..checks.rule_check import RuleCheck
from ..checks.scheme import CheckedListener
from ..demand.account import Account
from ..demand.claim import Claim
from .listed import unshipped_orders


class Sale:
    """A link at its supplier's end: reads the customer's orders and signals, and ships.

    The site has an account of the customer for each of its views. All of them get the orders, and
    the `listeners` get the signals too.
    """

    on_signals: tuple[Callable[[int, Sequence[Message]], None], ...] = ()
    """Called each morning with the signals as they have arrived."""
    filter_signals: Callable[[int, Sequence[Message]], Sequence[Message]] | None = None
    """A feature's way of turning those into what the accounts are to hear."""
    on_due: tuple[Callable[[Quantities], None], ...] = ()
    """Called with the orders of the run that fall due today, if any do."""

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
        self._transport, self._rescheduled_on = (
            connection.transport,
            connection.route.rescheduled_on,
        )
        self.listen_to(connection.channel)
        self.held: dict[int, Quantities] = {}
        """Orders that are not yet due."""
        self._unconfirmed: set[int] = set()
        self._open_orders = unshipped_orders(connection.route, accounts[0].latest)[1]
        for day, quantities in self._open_orders.items():
            for account in accounts if day > 1 else ():
                account.book_open_order(day, quantities)
        for account in accounts:
            account.link = connection.route.name
        self._hearings = [self.hearing(account) for account in listeners]

    def hearing(self, account: Account) -> Callable[[Message], None]:
        """What tells an account a message, and checks it if the scheme is a user's."""
        scheme = self.connection.scheme
        if scheme.is_built_in():
            return lambda message: message.inform(account)
        check = RuleCheck.on(scheme, self.claim.customer, lambda: account.today)
        return CheckedListener(account, check).hear

    @property
    def signal_age(self) -> int:
        """How many days old the newest signals are."""
        age: int = self._signal_channel.age
        return age

    def listen_to(self, channel: Channel) -> None:
        """Take the signals from this channel. The orders still come along the link."""
        self._signal_channel, self._is_timely = channel, not isinstance(channel, ImperfectChannel)

    def read(self, day: int) -> None:
        """Take in this morning's signals and orders, and enter those orders that are due."""
        signals = self._signal_channel.signals(day)
        for note in self.on_signals:
            note(day, signals)
        if self.filter_signals:
            signals = self.filter_signals(day, signals)
        for account in self.accounts:
            account.open(day)
            if day in self._rescheduled_on:
                account.set_notice(self.connection.route.shipping(day).notice(day))
        if signals or not self._is_timely:
            self._hear(signals)
        if notice := self._channel.order_days:
            self._channel.order_days = None
            for account in self.accounts:
                account.set_order_days(notice.requirements)
        if day in self._open_orders:
            self.claim.owe(self._open_orders.pop(day))
        latest: Quantities | None = None
        for leaves, quantities in self._channel.orders.pop(day, ()):
            due, latest = max(leaves, day), quantities
            self.held[due] = self.held[due] + quantities if due in self.held else quantities
            if due > day:
                self._unconfirmed.add(due)
        if self.accounts[0].is_dated:  # an order that closed days hold up counts on its own day
            latest = self.held.get(day + self.accounts[0].notice)
        if latest is not None:
            for account in self.accounts:
                account.latest = latest
        if self.held:
            if self._unconfirmed:
                self._confirm(day)
            if day in self.held:
                self.claim.owe(quantities := self.held.pop(day))
                for count in self.on_due:
                    count(quantities)

    def come_for(self, today: int) -> Quantities | float:
        """The orders that fall due today and had come by dawn. Ask before `read`."""
        come = [q for leaves, q in self._channel.orders.get(today, ()) if leaves <= today]
        return sum(come, self.held.get(today, 0.0) + self._open_orders.get(today, 0.0))

    def _hear(self, signals: Sequence[Message]) -> None:
        for message in signals:
            for hear in self._hearings:
                hear(message)
        if not self._is_timely:
            for account in self._listeners:
                account.age(self.signal_age)

    def _confirm(self, day: int) -> None:
        """A day is known once no further order can leave on it."""
        known = day + self.accounts[0].notice
        for due in sorted(due for due in self._unconfirmed if due <= known):
            self._unconfirmed.remove(due)
            for account in self.accounts:
                account.confirm(due, self.held[due])

    def ship(self, day: int, served: Quantities) -> None:
        """Hand the carrier this customer's part of what was served."""
        self._transport.carry(day, served[self.claim.rows])

    def rest(self, day: int) -> None:
        """Ship nothing, since the site is closed."""
        self._transport.rest(day)

    def cancel(self, day: int, lost: Quantities) -> None:
        """Tell the customer what part of its orders is lost, and will never be shipped."""
        self._channel.reply(day, Cancellation(lost[self.claim.rows]))
