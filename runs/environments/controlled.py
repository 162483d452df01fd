"""A network with seats, episode after episode: all of an environment that needs no library."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any, Self

import numpy as np
import pandas as pd

from ...agents.features.control.observation import feature_names
from ...agents.features.control.policy import Learned
from ...agents.features.control.seating import seating_of
from ...agents.measuring.table import MetricTable
from ...agents.rules.policies import Policy
from ...network.errors import InputError, TierflowWarning
from ...network.fields import Quantities
from ...network.graph.network import Network
from ...network.plugins import load_plugins
from ..execution.limits import check_limits
from ..execution.request import check_count
from ..execution.simulator import JobModel, network_under
from ..model import Model
from ..scenarios import ScenarioLike, blaming, load, run_settings, warn_of_scenario
from .episode import Episode
from .options import Options

Control = str | Iterable[str] | None
"""A site, several, or None for all that have something to decide."""


class ControlledNetwork:
    """Starts episodes of `count` replications each, and turns their costs into rewards."""

    def __init__(
        self, scenario: ScenarioLike, control: Control, sharing: Any, options: Options, count: int
    ) -> None:
        self.options, self.count, self._source = options, count, scenario
        self._changed = run_settings(options.set, sharing=sharing)
        load_plugins(options.plugins)
        with self._blaming():
            loaded = load(scenario, self._changed | {"run.replications": count})
            check_limits(loaded, 0)
            self.network = Network(loaded)
            first = JobModel(self.network, np.arange(1), trace=0, agents=options.agents)
        terms = _sites(control), options.action, options.days
        self.seating = seating_of(first._population, lambda: first._wait_for((), ()), *terms)
        self.seats = self.seating.seats
        owners = self.network.scenario.owners
        of_stocks = np.array([owners[stock.site] for stock in first.recorder.stocks], dtype=object)
        self._payers = {
            site: (of_stocks == owners[site]) | (options.reward == "network") for site in self.seats
        }
        self._episode: Episode | None = None
        self._finished: Episode | None = None
        self._next, self._has_cost = 0, False
        self._reseed(options.seed)

    def warned(self) -> Self:
        """Itself, once it has warned of any likely mistakes in the scenario."""
        warn_of_scenario(self.network, self._source, self._changed)
        return self

    @property
    def episode(self) -> Episode:
        """The one under way, or the one that has just ended."""
        if self._episode is None:
            raise InputError("", "No episode has begun. Call reset() first.")
        return self._episode

    def reset(self, seed: Any = None) -> Episode:
        """Begin the next replications of the seed so far, or the first ones of a new seed."""
        self._reseed(seed)
        numbers = range(self._next, self._next + self.count)
        self._episode, self._next = None, numbers.stop
        with self._blaming():
            self._episode = Episode(self.network, numbers, self.seating, self.options.agents)
        return self._episode

    def step(self, actions: Quantities) -> Quantities:
        """Simulate a day, and return each stock's cost. A day that fails ends the episode."""
        episode, self._episode = self.running_episode(), None
        costs = episode.step(actions)
        self._episode, self._has_cost = episode, self._has_cost or bool(costs.any())
        if episode.is_over:
            self._finished = episode
            if not self._has_cost:
                problem = "every reward was 0. Give the stocks a holding_cost and a backlog_cost."
                warnings.warn(problem, TierflowWarning, stacklevel=3)
        return costs

    def running_episode(self) -> Episode:
        """The episode, unless it is over."""
        if self.episode.is_over:
            problem = f"the episode ended on day {self.episode.day - 1}. Call reset() for another."
            raise InputError("step", problem)
        return self.episode

    def payers(self, sites: Iterable[str]) -> Any:
        """The rows of the stocks whose costs count in the reward of these seats together."""
        return np.flatnonzero(np.any([self._payers[site] for site in sites], axis=0))

    @staticmethod
    def rewards(costs: Quantities, payers: Any) -> Quantities:
        """Minus the cost of those rows, in each replication."""
        return 0.0 - MetricTable.total(costs[payers])

    def bounds(self, sites: Iterable[str]) -> tuple[Any, Any]:
        """The least and the largest actions of these seats, for an action space."""
        largest = np.concatenate([self.seating.largest[site] for site in sites])
        largest[:] = self.options.largest_action or largest
        least = -largest if self.options.action == "correction" else np.zeros_like(largest)
        return least.astype(np.float32), largest.astype(np.float32)

    def metrics(self) -> pd.DataFrame:
        """Those of the latest episode that ran to its end."""
        if self._finished is None:
            raise InputError("metrics", "no episode has ended yet. Step one to its truncation.")
        return self._finished.metrics()

    def _reseed(self, seed: Any) -> None:
        if seed is not None:
            check_count("seed", seed, 0)
            scenario = self.network.scenario
            run = scenario.run.model_copy(update={"seed": int(seed)})
            self.network = network_under(self.network, scenario.model_copy(update={"run": run}))
            self._next = 0

    def _blaming(self) -> AbstractContextManager[None]:
        return blaming(self._source, self._changed)


def _sites(control: Any) -> Sequence[str] | None:
    if control is None or isinstance(control, str):
        return None if control is None else [control]
    sites = list(control) if isinstance(control, Iterable) else [control]
    if not all(isinstance(site, str) for site in sites):
        raise InputError("control", f"is {control!r:.60}. Give a site's name, or a list of them.")
    return sorted(sites) if isinstance(control, set | frozenset) else sites


class Environment:
    """What every tierflow environment offers, beyond the interface of its library."""

    _network: ControlledNetwork
    _is_joint = False  # whether one observation spans all the seats

    @property
    def features(self) -> tuple[str, ...]:
        """The names of the figures that an observation has for each stock, in their order."""
        return feature_names(self._network.options.days)

    @property
    def stocks(self) -> pd.DataFrame:
        """The controlled stocks in their order, each with its `scale` and when it is `observed`."""
        rows = [
            (site, item, scale, "at dawn" if item in terms.at_dawn else "at its turn")
            for site, terms in self._network.seats.items()
            for item, scale in zip(terms.items, terms.scales[:, 0].tolist(), strict=True)
        ]
        return pd.DataFrame(rows, columns=["site", "item", "scale", "observed"])

    @property
    def model(self) -> Model:
        """The model, to look at. It rests in the morning of the day whose actions come next."""
        return self._network.episode.model

    def metrics(self) -> pd.DataFrame:
        """The metrics of the latest whole episode, as in the `replications` of `run`."""
        return self._network.metrics()

    def as_policy(self, function: Callable[[Any], Any], name: str = "learned") -> Policy:
        """A policy that acts as `function` would here, for the `policy` of a controlled site.

        `function` takes a row of observations for each replication, and gives a row of actions.
        """
        seats = self._network.seats
        if not callable(function):
            problem = f"is {function!r:.40}. Give a function from observations to actions."
            raise InputError("as_policy", problem)
        if self._is_joint and len(seats) > 1:
            raise InputError(
                "as_policy",
                "a policy sees only its own site, and this environment shows several at once. "
                "Control one site, or train in `parallel_env`.",
            )
        return Learned(function).seat(name, seats, self._network.network)
