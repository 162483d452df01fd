"""The mesa model: one scenario under one scheme, for any number of replications at once."""

from collections.abc import Iterable, Mapping
from typing import Any, Self, SupportsIndex, cast

import mesa
import numpy as np
import pandas as pd

from ..network.errors import InputError
from ..network.graph import Network
from .building import Population
from .copying import saving
from .copying.snapshot import take_snapshot
from .recording.recorder import Recorder
from .scenarios import ScenarioLike, blaming, load, run_settings
from .streams import KeyedStreams


class Model(mesa.Model):
    """A supply network that can be stepped a day at a time, and inspected between days.

    `sites` and `markets` hold the agents by name. Replications count from 0, and those below
    `trace` are kept day by day. `sharing`, `replications` and `seed` replace the scenario's.
    A copy or a pickle, made between days, goes on exactly as the original and apart from it.
    """

    running: bool
    _last_id = 0

    def __init__(
        self,
        scenario: ScenarioLike,
        *,
        sharing: Any = None,
        replications: int | None = None,
        seed: int | None = None,
        set: Mapping[str, Any] | None = None,
        trace: int = 1,
        first_replication: int = 0,
    ) -> None:
        settings = run_settings(set, sharing=sharing, replications=replications, seed=seed)
        with blaming(scenario, settings):
            if isinstance(scenario, Network) and settings.keys() <= {"run.replications"}:
                self.network, count = scenario, replications or scenario.scenario.run.replications
            else:
                self.network = Network(load(scenario, settings))
                count = self.network.scenario.run.replications
            run = self.network.scenario.run
            super().__init__(rng=run.seed)
            self.day = 0
            self.replications = range(first_replication, first_replication + count)
            streams = KeyedStreams(run.seed, first_replication, count)
            population = Population(self, self.network, streams)
        self._is_random = streams.is_random
        self.sites, self.markets, self.books = (
            population.sites,
            population.markets,
            population.books,
        )
        self.connections, self.coordinators = population.connections, population.coordinators
        self.recorder = Recorder(self.network, population, self.replications, trace)

        sites = list(self.sites.values())
        ends = [site for site in sites if any(claim.is_end for claim in site.claims)]
        lines = [self.sites[name] for name in self.network.scenario.lines]
        self.end_customers = self._in_order([*self.markets.values(), *lines])
        self.customers_first = self._in_order(sites)
        self.suppliers_first = self._in_order(reversed(sites))
        self.consumers = self._in_order([*self.markets.values(), *ends])

    def step(self) -> None:
        """Simulate one day."""
        if not self.running:
            raise InputError("run.periods", f"the run ended on day {self.day}. Raise it to go on.")
        self.day += 1
        self.books.open_day()
        self.end_customers.do("reveal")
        for coordinator in self.coordinators:
            coordinator.coordinate()
        self.customers_first.do("decide")
        self.suppliers_first.do("move")
        self.consumers.do("consume")
        self.recorder.record(self.day)
        self.running = self.day < self.network.scenario.run.periods

    def state(self) -> pd.DataFrame:
        """Every stock at the end of the latest day, by replication, site and item."""
        books, stocks = self.books, self.recorder.stocks
        columns = {
            "demand": books.demand,
            "ordered": books.ordered,
            "received": books.received,
            "stock": books.on_hand,
            "backlog": books.backlog(),
            "position": books.position,
        }
        keys = [(number, *stock.key) for number in self.replications for stock in stocks]
        index = pd.MultiIndex.from_tuples(keys, names=["replication", "site", "item"])
        return pd.DataFrame({name: np.ravel(field.T) for name, field in columns.items()}, index)

    def metrics(self) -> pd.DataFrame:
        """The metrics of the days measured so far, by replication, site and item."""
        return self.recorder.metrics()

    def register_agent(self, agent: mesa.Agent) -> None:
        # mesa 3.3 numbers agents in a global table, which keeps a model alive and lacks its copies.
        if getattr(mesa.Agent, "_ids", {}).pop(self, None):
            agent.unique_id = self._last_id = self._last_id + 1
        super().register_agent(agent)

    def __copy__(self) -> Self:
        """As deep as `deepcopy`: a model that shared its agents would step the original."""
        return self.__deepcopy__({})

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        snapshot, parts = take_snapshot(self)
        twins = snapshot.restore()
        for part, twin in zip(parts, twins, strict=True):
            memo.setdefault(id(part), twin)  # an agent that is copied along is then the twin's own
        memo.setdefault(id(memo), []).append(parts)  # keeps their ids from being used again
        return cast(Self, twins[0])

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return saving.load, saving.save(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        # mesa 3.5 schedules a step when the last has returned, so a copy made in one has no next.
        steps = state.get("_default_schedule")
        if steps and steps.is_active and steps._current_event not in state["_event_list"]:
            steps._schedule_next(state["_time"] + 1)

    def _in_order(self, agents: Iterable[mesa.Agent]) -> Any:
        return mesa.agent.AgentSet(list(agents), random=self.random)
