"""A user's scheme: what it sends, and what its messages tell the supplier."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...network.errors import InputError
from ...network.fields import Quantities
from ...protocols.messages import Estimate, Message
from ...protocols.requirements import Requirement
from ...protocols.schemes import Customer, Scheme
from .rule_check import RuleCheck

_REMEDY = "Make `signals` yield objects of a subclass of Message."


def check_scheme(scheme: Scheme, where: str) -> None:
    """Refuse a user's scheme with no `signals`, since a misspelt one would pass for `orders`."""
    is_own = not scheme.is_built_in() and Scheme in type(scheme).__bases__
    if is_own and type(scheme).signals is Scheme.signals:
        remedy = "Give it a method signals(self, customer)."
        raise InputError(where, f'the sharing scheme "{scheme.name}" sends nothing. {remedy}')


def checked_signals(scheme: Scheme, customer: Customer, check: RuleCheck) -> list[Message]:
    """Run a user's scheme for this morning, and check that it sends only messages."""
    view: Any = _Copies(customer)
    with check:
        answer = scheme.signals(view)
        if not isinstance(answer, Iterable):
            check.refuse(f"returned {answer!r:.40}, not a series of messages", _REMEDY)
        messages = list(answer)
    for message in messages:
        if not isinstance(message, Message):
            check.refuse(f"sent {message!r:.40}, which is not a message", _REMEDY)
    return messages


class _Copies:
    """A `Customer` whose end demand, which the site itself still reads, may be changed in place."""

    def __init__(self, customer: Customer) -> None:
        self._customer = customer

    def __getattr__(self, name: str) -> Any:
        return getattr(vars(self).get("_customer"), name)

    def end_demand(self) -> Quantities | None:
        quantities = self._customer.end_demand()
        return None if quantities is None else quantities.copy()


class CheckedListener:
    """The `Listener` that a user's messages see: it checks what they tell the supplier."""

    def __init__(self, account: Any, check: RuleCheck) -> None:
        self._account, self._check, self._shape = account, check, account.latest.shape
        self.notes = account.notes
        self.today = 0

    def hear(self, message: Message) -> None:
        """Let a message inform the supplier, and check any array that it leaves in `notes`."""
        self.today, before = self._account.today, dict(self.notes)
        with self._check:
            message.inform(self)
        for key, value in self.notes.items():
            if isinstance(value, np.ndarray) and value is not before.get(key):
                self.notes[key] = self._checked(value, f'note "{key}"', signed=True)

    def observe(self, quantities: Quantities) -> None:
        self._account.observe(self._checked(quantities, "demand"))

    def expect(self, requirements: Sequence[Requirement]) -> None:
        if not isinstance(requirements, Sequence) or len(requirements) != self._shape[0]:
            self._check.refuse(
                "did not give a requirement for each item",
                "Pass on those of customer.requirements().",
            )
        self._account.expect(requirements)

    def book(self, day: int, quantities: Quantities) -> None:
        self._account.book(self._day(day), self._checked(quantities, "booking", signed=True))

    def confirm(self, day: int, quantities: Quantities) -> None:
        self._account.confirm(self._day(day), self._checked(quantities, "confirmation"))

    def forget_bookings(self) -> None:
        self._account.forget_bookings()

    def revise(self, estimate: Estimate) -> None:
        self._account.revise(estimate)

    def __getattr__(self, name: str) -> Any:
        """What else a built-in message may ask, when a user's scheme passes it on."""
        return getattr(vars(self).get("_account"), name)

    def _checked(self, answer: Any, what: str, signed: bool = False) -> Quantities:
        return self._check.quantities(answer, what, self._shape, signed=signed)

    def _day(self, day: Any) -> int:
        if not isinstance(day, int | np.integer):
            self._check.refuse(f"gave {day!r:.40} as a day", "Give one whole number.")
        return int(day)
