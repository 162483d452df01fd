"""The mesa model: one scenario under one scheme, for any number of replications at once."""

from collections.abc import Container, Mapping, Sequence
from functools import cached_property
from typing import Any, Self, SupportsIndex, cast

import mesa
import numpy as np
import pandas as pd

from ..agents.features import load_features
from ..agents.population import AgentClasses, Population
from ..agents.site import Site
from ..network.columns import ColumnsDiffer
from ..network.errors import InputError
from ..network.graph.network import Network
from .collecting import DataCollector, batch_iteration, usual_collector
from .copying import saving
from .copying.snapshot import take_snapshot
from .recording.recorder import Recorder
from .scenarios import ScenarioLike, blaming, load, run_settings
from .streams import KeyedStreams

FEATURES = load_features()
_ONE_AT_A_TIME = "Give replications=1, or use `run`, which divides them up."


class Model(mesa.Model):
    """A supply network that can be stepped a day at a time, and inspected between days.

    `sites` and `markets` hold the agents by name. Replications count from 0, and those below
    `trace` are kept day by day. `sharing`, `replications` and `seed` replace the scenario's.
    `agents` gives some sites or markets a subclass of your own, as in {"foundry": MyPlant}.
    A copy or a pickle, made between days, goes on exactly as the original and apart from it.
    """

    running: bool
    _last_id = 0
    _stepped: dict[mesa.Agent, None]  # those that have a `step` of their own
    _numbers: Any = None  # each column's replication, where a job has chosen them
    _collector: Any = None
    _undecided: list[Site] | None = None  # while a day is waiting for some sites' orders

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
        agents: AgentClasses | None = None,
    ) -> None:
        iteration = batch_iteration() if self._numbers is None else None
        if seed is None and iteration:
            seed = load(scenario, set).run.seed + iteration
        seed = seed.item() if isinstance(seed, np.integer) else seed
        settings = run_settings(set, sharing=sharing, replications=replications, seed=seed)
        with blaming(scenario, settings):
            if isinstance(scenario, Network) and settings.keys() <= {"run.replications"}:
                self.network, count = scenario, replications or scenario.scenario.run.replications
            else:
                self.network = Network(load(scenario, settings))
                count = self.network.scenario.run.replications
            run = self.network.scenario.run
            super().__init__(rng=run.seed)
            self.day, self._stepped = 0, {}
            numbers = self._numbers
            labels = range(first_replication, first_replication + count)
            self.replications: Sequence[int] = labels if numbers is None else numbers.tolist()
            if numbers is None and count > 1:
                _check_no_signal_is_lost(self.network)
            numbers = np.array(self.replications)
            streams = KeyedStreams(run.seed, numbers)
            population = self._population = Population(self, self.network, streams, agents or {})
            for feature in FEATURES:
                feature.attach(population)
            population.settle()
        self._is_random = streams.is_random
        self.sites, self.markets = population.sites, population.markets
        self.books = population.books
        self.connections, self.coordinators = population.connections, population.coordinators
        traced = {labels[n]: n for n in np.flatnonzero(numbers < trace).tolist()}
        self.recorder = Recorder(self.network, population, labels, traced)

        sites = list(self.sites.values())
        ends = [site for site in sites if any(claim.is_end for claim in site.claims)]
        lines = [self.sites[name] for name in self.network.scenario.lines]
        self.end_customers: list[Any] = [*self.markets.values(), *lines]
        self.customers_first, self.suppliers_first = sites, sites[::-1]
        self.consumers: list[Any] = [*self.markets.values(), *ends]
        for agent in *sites, *self.markets.values():
            agent.setup()
        if self._collector is None and self._numbers is None and (trace or iteration is not None):
            self.datacollector = usual_collector()

    def step(self) -> None:
        """Simulate one day, or the rest of one that is waiting for some sites' orders."""
        if not self.running:
            raise InputError("run.periods", f"the run ended on day {self.day}. Raise it to go on.")
        try:
            if self._undecided is None:
                self._begin_day()
            self._finish_day()
        except ColumnsDiffer:
            if self._numbers is not None:
                raise
            self.running = False
            problem = f"noise or discounts make the replications plan apart on day {self.day}."
            raise InputError("replications", f"{problem} {_ONE_AT_A_TIME}") from None
        self.running = self.day < self.network.scenario.run.periods
        if isinstance(self._collector, DataCollector):
            self._collector.collect(self)

    def _wait_for(self, sites: Container[str], behind: Container[str]) -> None:
        """Go as far into the next day as is possible without the orders of these sites.

        The sites `behind` them wait too. Any other of them has then read its inbox.
        """
        self._begin_day()
        self._undecided = []
        for site in self.customers_first:
            if site.name in behind:
                self._undecided.append(site)
            elif site.name in sites:
                site.read()
                self._undecided.append(site)
            else:
                site.decide()

    def _begin_day(self) -> None:
        self.day += 1
        self.books.open_day()
        for customer in self.end_customers:
            customer.reveal()
        for coordinator in self.coordinators:
            coordinator.coordinate()

    def _finish_day(self) -> None:
        undecided, self._undecided = self._undecided, None
        for site in self.customers_first if undecided is None else undecided:
            site.decide()
        for site in self.suppliers_first:
            site.move()
        for consumer in self.consumers:
            consumer.consume()
        for end_day in self._population.day_ends:
            end_day(self.day)
        for agent in list(self._stepped):
            if agent in self._stepped:  # an earlier one may have removed it
                agent.step()
        self.recorder.record(self.day)

    @property
    def datacollector(self) -> Any:
        """A `tierflow.DataCollector` here collects at once, and then at the end of each day."""
        return self._collector

    @datacollector.setter
    def datacollector(self, collector: Any) -> None:
        self._collector = collector
        if isinstance(collector, DataCollector) and hasattr(self, "recorder"):
            collector.collect(self)

    @cached_property
    def graph(self) -> Any:
        """A networkx graph of the sites and markets, each with its `agent`. Edges follow goods."""
        graph = self.network.graph.copy()
        for name, site in self.sites.items():
            graph.nodes[name].update(agent=site, tier=self.network.tiers[name])
        for name, market in self.network.scenario.markets.items():
            node = f"markets.{name}" if name in self.sites else name
            graph.add_node(node, kind="market", agent=self.markets[name])
            graph.add_edge(market.at, node, key=name, items=[market.item])
        return graph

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
        if type(agent).step is not mesa.Agent.step:
            self._stepped[agent] = None

    def deregister_agent(self, agent: mesa.Agent) -> None:
        super().deregister_agent(agent)
        self._stepped.pop(agent, None)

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


def _check_no_signal_is_lost(network: Network) -> None:
    for route in network.routes.values():
        if 0 < route.cooperation.loss < 1:
            problem = "with lost signals a model holds one replication."
            raise InputError(f"links.{route.name}.cooperation", f"{problem} {_ONE_AT_A_TIME}")
