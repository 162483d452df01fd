"""mesa's `DataCollector` and `batch_run`, for a model whose state is in arrays."""

import copy
import sys
from types import FrameType
from typing import Any

import mesa


class DataCollector(mesa.DataCollector):
    """mesa's collector, which here copies what it reads and collects once a day by itself.

    An agent's arrays change in place, so mesa's own would show the last day on every row.
    """

    _day = -1

    def collect(self, model: Any) -> None:
        """Note the state at the end of the model's latest day, unless that is done already."""
        if model.day != self._day:
            self._day = model.day
            super().collect(model)

    def _record_agents(self, model: Any) -> list[Any]:
        return copy.deepcopy(list(super()._record_agents(model)), _shared(model))

    def _record_agenttype(self, model: Any, agent_type: type) -> list[Any]:
        return copy.deepcopy(list(super()._record_agenttype(model, agent_type)), _shared(model))


def _shared(model: Any) -> dict[int, Any]:
    """A reporter that gives an agent must not have the whole model copied with it."""
    return {id(each): each for each in (model, *model.agents)}


def usual_collector() -> DataCollector:
    """The day, and the network's totals at its end as means over the replications."""
    totals = {"stock": _stock, "backlog": _backlog, "end_demand": _end_demand}
    return DataCollector({"day": "day", **totals})


def _stock(model: Any) -> float:
    return float(model.books.on_hand.sum()) / len(model.replications)


def _backlog(model: Any) -> float:
    return float(model.books.backlog().sum()) / len(model.replications)


def _end_demand(model: Any) -> float:
    return float(model._population.end_demand.sum()) / len(model.replications)


def batch_iteration() -> int | None:
    """The iteration of `mesa.batch_run` that is building a model, if it is.

    With `iterations=`, mesa passes no seed and expects the model to take a fresh one. Ours would
    take the scenario's every time, and the iterations would pass for a sample with no variance.
    """
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__") != "mesa.batchrunner":
        frame = frame.f_back
    return int(frame.f_locals.get("iteration", 0)) if frame else None
