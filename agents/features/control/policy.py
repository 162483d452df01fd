"""Policies that sit in a seat: a trained function, or the orders that a person gave."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from ....network.errors import InputError
from ....network.graph.network import Network
from ....network.graph.stocks import Stock, StockKey
from ...checks.rule_check import RuleCheck
from ...rules.policies import POLICIES, Policy
from .seat import Seat, SeatTerms, checked_actions


class Seated(Policy):
    """Decides for a whole site through a `Seat`, on top of the rules that the site had."""

    _seats: Mapping[str, SeatTerms]
    _rules: Mapping[StockKey, Any]

    def seat(self, name: str, seats: Mapping[str, SeatTerms], network: Network) -> Self:
        """Give it the seats of an environment, and the rules of that environment's network."""
        held = POLICIES.classes.get(name) if isinstance(name, str) else None
        if not isinstance(name, str) or not name or (held and held.is_built_in()):
            raise InputError("name", f"is {name!r}. Give a text that names no built-in policy.")
        stocks = (stock for stock in network.stocks.values() if stock.site in seats)
        self._seats, self._rules = seats, {stock.key: _own_rule(stock) for stock in stocks}
        vars(self).update(name=name)
        return self

    def terms_at(self, site: str) -> SeatTerms:
        """The terms of its seat at that site."""
        if site not in self._seats:
            own = ", ".join(f'"{each}"' for each in self._seats)
            problem = f'the policy "{self.name}" was made for {own}. Set it only there.'
            raise InputError(f'"{site}"', problem)
        return self._seats[site]

    def decide(self, seat: Seat, day: int) -> None:
        """Give the seat today's actions."""
        raise NotImplementedError

    @classmethod
    def is_built_in(cls) -> bool:
        """What it does is the user's."""
        return False

    def _stock_as_run(self, stock: Stock) -> Stock:
        self.terms_at(stock.site)
        own = {"policy": self._rules.get(stock.key, "cover")}
        return replace(stock, settings=stock.settings.model_copy(update=own))

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """It has no state, and may hold a large network of weights."""
        return self


def _own_rule(stock: Stock) -> Any:
    policy = stock.settings.policy
    return policy._stock_as_run(stock).settings.policy if isinstance(policy, Seated) else policy


class Learned(Seated):
    """Asks a function from a batch of observations to a batch of actions."""

    _is_trained = True

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def decide(self, seat: Seat, day: int) -> None:
        observations = seat.observe().T
        with RuleCheck.on(self, seat.terms.site, lambda: day):
            answer = self._function(observations)
        seat.act(checked_actions(answer, [seat.terms], day, len(observations)))


class Played(Seated):
    """Gives the same `orders` in every replication: a list for each day, of one for each stock."""

    def __init__(self, orders: Sequence[Sequence[float]]) -> None:
        self._orders = orders

    def decide(self, seat: Seat, day: int) -> None:
        seat.act(np.array(self._orders[day - 1], dtype=float)[:, None] + np.zeros(seat.columns))
