"""One run of some replications, which waits each morning for the actions of its seats."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...agents.features.control.seat import Seat
from ...agents.features.control.seating import Seating
from ...agents.measuring.table import frame_of
from ...network.columns import ColumnsDiffer
from ...network.fields import Quantities
from ...network.graph.network import Network
from ..execution.simulator import JobModel, Numbers
from ..recording.ratios import PARTS

Observations = NDArray[np.float32]
"""Figures x replications."""


class SeatedModel(JobModel):
    """A model with seats, which rests in mid-morning and not between days."""

    def __init__(self, network: Network, numbers: Numbers, seating: Seating, agents: Any) -> None:
        super().__init__(network, numbers, trace=0, agents=agents)
        self.seats = {name: Seat(self._population, terms) for name, terms in seating.seats.items()}
        self._behind = seating.behind
        self.begin_day()

    def finish_day(self, actions: Quantities) -> Quantities:
        """Take the seats' actions, one under the other, and return each stock's cost of the day."""
        row = 0
        for seat in self.seats.values():
            seat.act(actions[row : (row := row + len(seat.terms.items))])
        self.step()
        return self.recorder.costs_today()

    def begin_day(self) -> None:
        """Go on to the next actions. A run that is over goes on too, for a last observation."""
        self._wait_for(self.seats, self._behind)

    def observe(self) -> Observations:
        """The seats' observations, one under the other, in a new array."""
        size = sum(seat.terms.size for seat in self.seats.values())
        seen, row = np.empty((size, len(self.replications)), np.float32), 0
        for seat in self.seats.values():
            seat.observe(seen[row : (row := row + seat.terms.size)])
        return seen


class _Part:
    """Some of an episode's columns, in a model of their own."""

    def __init__(self, columns: Numbers, model: SeatedModel) -> None:
        self.columns, self.model = columns, model
        self.seen, self.costs = model.observe(), np.zeros(0)

    def step(self, actions: Quantities) -> None:
        model = self.model
        is_all = len(self.columns) == actions.shape[1]
        self.costs = model.finish_day(actions if is_all else actions[:, self.columns])
        if not model.running:  # before the next morning's messages could count
            self._table = model.recorder.table()
        model.begin_day()
        self.seen = model.observe()

    @cached_property
    def metrics(self) -> pd.DataFrame:
        """Those of its replications, once the run is over. A table gives its columns only once."""
        frame = frame_of(self._table.columns(PARTS))
        return frame.assign(replication=np.array(self.model.replications)[frame["replication"]])


class Episode:
    """Runs its replications as the columns of one model.

    Where faulty signals make the columns plan apart, each group of them starts again in a model
    of its own, as in any job, and catches up by the actions so far.
    """

    def __init__(self, network: Network, numbers: range, seating: Seating, agents: Any) -> None:
        self._network, self._seating, self._agents = network, seating, agents
        self._numbers, self._actions = np.array(numbers), dict[int, Quantities]()
        faults = (route.cooperation for route in network.routes.values())
        self._may_split = any(each.loss or each.noise or each.discounts for each in faults)
        self.day = 1
        """The day whose actions come next."""
        self._parts = list(self._caught_up(np.arange(len(numbers))))

    @property
    def is_over(self) -> bool:
        """Whether the run's last day has been simulated."""
        return self.day > self._network.scenario.run.periods

    @property
    def model(self) -> SeatedModel:
        """That of the first replication."""
        return next(part.model for part in self._parts if not part.columns[0])

    @property
    def seen(self) -> Observations:
        """This morning's observations. The array is never written to again."""
        return self._joined("seen")

    def step(self, actions: Quantities) -> Quantities:
        """Simulate until the next actions are due, and return each stock's cost of the day."""
        if not self._may_split:
            self._actions.clear()
        self._actions[self.day] = actions
        self.day += 1
        self._parts = [new for part in self._parts for new in self._caught_up(part.columns, part)]
        return self._joined("costs")

    def metrics(self) -> pd.DataFrame:
        """Those of the whole run, once it is over, with a row for each replication and stock."""
        frames = [part.metrics for part in self._parts]
        return pd.concat(frames).sort_values("replication", kind="stable", ignore_index=True)

    def _caught_up(self, columns: Numbers, part: _Part | None = None) -> Iterator[_Part]:
        try:
            if part is None:
                numbers = self._numbers[columns]
                model = SeatedModel(self._network, numbers, self._seating, self._agents)
                part = _Part(columns, model)
            while part.model.day < self.day:
                part.step(self._actions[part.model.day])
        except ColumnsDiffer as difference:
            for group in difference.groups():
                yield from self._caught_up(columns[group])
        else:
            yield part

    def _joined(self, name: str) -> Any:
        arrays = [getattr(part, name) for part in self._parts]
        if len(arrays) == 1:
            return arrays[0]
        order = np.argsort(np.concatenate([part.columns for part in self._parts]))
        return np.concatenate(arrays, axis=1)[:, order]
