"""A person in one site's seat."""

import warnings
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...agents.features.control.observation import feature_names
from ...agents.features.control.policy import Played
from ...agents.features.control.seat import checked_actions
from ...network.errors import InputError, TierflowWarning
from ...network.fields import Quantities
from ...network.files.overrides import quoted
from ..environments.controlled import ControlledNetwork
from ..environments.options import Options
from ..experiment import sweep
from ..report.results import Results
from .setup import Setup

DAYS = 7
"""Of firm demand that the player is shown."""


class Score(NamedTuple):
    """How somebody did in the seat, over the measured days."""

    cost: float  # of the site, in all
    network_cost: float
    bullwhip: float  # the highest of the site's stocks


class Game:
    """Waits for the player on each day with a decision, and shows only the seat's observation."""

    def __init__(self, setup: Setup, site: str) -> None:
        self.setup, self.site = setup, site
        options = Options(days=DAYS, plugins=setup.plugins, agents=setup.agents)
        try:
            self._network = ControlledNetwork(setup.scenario, site, None, options, 1)
        except InputError as error:
            where = "play" if error.where == "control" else error.where
            raise InputError(where, error.problem) from None
        self.terms, self._episode = self._network.seats[site], self._network.reset()
        self._rows = [stock.site == site for stock in self._episode.model.recorder.stocks]
        self._orders: list[list[float]] = []
        self._mornings = [self._look()]
        self.cost = 0.0
        """Of the site, over the measured days so far."""
        self._pass_idle_days()

    @property
    def day(self) -> int:
        """The day whose orders are wanted."""
        return self._episode.day

    @property
    def is_over(self) -> bool:
        """Whether the run's last day has been simulated."""
        return self._episode.is_over

    def seen(self) -> dict[str, Quantities]:
        """Each feature of the observation in units, as mornings so far x items."""
        return dict(zip(feature_names(DAYS), np.array(self._mornings).swapaxes(0, 1), strict=True))

    def order(self, quantities: Sequence[float]) -> None:
        """Place today's orders, one for each item, and go on to the next decision."""
        for item, quantity in zip(self.terms.items, quantities, strict=True):
            if not (quantity >= 0 and quantity % 1 == 0):
                problem = f'the order for "{item}" is {quantity:g}. Give a whole number from 0.'
                raise InputError(f'"{self.site}", day {self.day}', problem)
        self._step(quantities)
        self._pass_idle_days()

    @cached_property
    def scores(self) -> tuple[Score, Score]:
        """The player's, and that of the site's own rule on the same demand."""
        results, run = self._compared(None), self.setup.scenario.run
        costs = results.mean("cost").xs("*", level="item")
        own, whole = costs.loc[[self.site, "*"]].to_numpy()
        ratios = results.mean("bullwhip").reindex([self.site], level="site").max().to_numpy()
        days = run.periods - run.warmup
        rule, player = (Score(own[n] * days, whole[n] * days, ratios[n]) for n in range(2))
        return player, rule

    def save(self, folder: Path) -> None:
        """Write the finished game beside the rule's, as a sweep of the site's policy."""
        self._compared(folder)

    def _compared(self, out: Path | None) -> Results:
        scenario = self.setup.scenario
        kind = "lines" if self.site in scenario.lines else "plants"
        data = scenario.as_data()
        rule = data[kind][self.site].get("policy") or scenario.defaults.policy or "cover"
        player = Played(self._orders).seat("player", self._network.seats, self._network.network)
        vary = {f"{kind}.{quoted(self.site)}.policy": [rule, player]}
        given: dict[str, Any] = {"plugins": self.setup.plugins, "agents": self.setup.agents}
        with warnings.catch_warnings(action="ignore", category=TierflowWarning):
            return sweep(scenario, vary, out=out, workers=1, **given)

    def _pass_idle_days(self) -> None:
        while not (self.is_over or self._mornings[-1][0].any()):
            self._step([0.0] * len(self.terms.items))

    def _step(self, quantities: Sequence[float]) -> None:
        day, actions = self.day, checked_actions(quantities, [self.terms], self.day)
        costs = self._network.step(actions)
        self._orders.append(actions[:, 0].tolist())
        self.cost += float(costs[self._rows].sum()) * (day > self.setup.scenario.run.warmup)
        self._mornings.append(self._look())

    def _look(self) -> Quantities:
        return self._episode.model.seats[self.site].figures()[..., 0]
