"""A user's policy: it sees copies of the stock's figures, and its answers are checked."""

from typing import Any, get_args

import numpy as np

from ...network.errors import InputError
from ...network.fields import Quantities
from ...network.laws.draws import KeyedDraws
from ...protocols.transport import Receipt
from ..rules.levels.quantiles import Protection
from ..rules.policies.policy import Follows, Policy, Rule, StockView
from ..rules.policies.scalar import ScalarAdapter, ScalarPolicy
from .rule_check import RuleCheck


def defines(policy: Rule, method: str) -> bool:
    """Whether the policy has a `target` or an `order` of its own."""
    own = type(policy.own if isinstance(policy, CheckedPolicy) else policy)
    return getattr(own, method) not in (getattr(Policy, method), getattr(ScalarPolicy, method))


def orders_up_to_cover(policy: Policy) -> bool:
    """Whether the policy just orders up to `cover`, with no `target` or `order` of its own."""
    return not (defines(policy, "target") or defines(policy, "order"))


class CheckedPolicy(Policy):
    """Wraps a user's policy, shows it copies of the stock's figures, and checks its answers."""

    def __init__(
        self, own: Rule, check: RuleCheck, shape: tuple[int, ...], where: str, draws: KeyedDraws
    ) -> None:
        self.own, self._check, self._shape = own, check, shape
        vars(self).update(name=own.name, follows=own.follows)
        if own.follows not in get_args(Follows):
            choices = ", ".join(f'"{each}"' for each in get_args(Follows))
            raise InputError(where, f"{check.rule} follows {own.follows!r}. Give one of {choices}.")
        decides = defines(own, "order") or defines(own, "target")
        if not decides and type(own).protection is Rule.protection:
            remedy = "Give it a method order(self, stock) or target(self, stock)."
            raise InputError(where, f"{check.rule} decides nothing. {remedy}")
        if not 0 <= own.lump < np.inf:
            raise InputError(where, f"{check.rule} has a lump of {own.lump}. Give a number from 0.")
        self._asked: Any = own
        if isinstance(own, ScalarPolicy):
            self._asked = ScalarAdapter(own, shape[0], shape[1], draws)
        else:
            draws.give_to(own)

    @property
    def lump(self) -> float:
        return self.own.lump

    def protection(self, asked: Protection) -> Protection:
        return self.own.protection(asked)

    def target(self, stock: StockView) -> Quantities:
        if not defines(self, "target"):
            return stock.cover()
        return self._ask("target", stock)

    def order(self, stock: StockView) -> Quantities:
        if not defines(self, "order"):
            return super().order(stock)
        return self._ask("order", stock)

    def _ask(self, question: str, stock: StockView) -> Quantities:
        with self._check:
            answer = getattr(self._asked, question)(StockCopy(stock))
        return self._check.quantities(answer, question, self._shape)


class StockCopy:
    """A `StockView` whose arrays all have the full shape, and may be kept or changed."""

    def __init__(self, stock: StockView) -> None:
        self._stock = stock
        self.site, self.items, self.day = stock.site, stock.items, stock.day

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(StockView, name):
            offered = ", ".join(each for each in vars(StockView) if not each.startswith("_"))
            raise AttributeError(f'A stock has no "{name}". It has site, items, day, {offered}.')
        value = getattr(self._stock, name)
        return value.copy() if isinstance(value, np.ndarray) else value

    @property
    def receipts(self) -> list[Receipt]:
        return [each._replace(quantities=each.quantities.copy()) for each in self._stock.receipts]

    def expected(self, days: int) -> Quantities:
        if days < 0 or days % 1:
            raise ValueError(f"expected() takes a whole number of days from 0, not {days}.")
        return self._stock.expected(int(days))

    def cover(self) -> Quantities:
        return self._stock.cover() + np.zeros(self._stock.position.shape)
