"""One piece of work: some replications of one scenario under one scheme."""

import copy
import ctypes
import gc
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...network.errors import InputError
from ...network.graph.network import Network
from ...network.scenario.keys import Scenario
from ..model import Model
from ..recording.profile import Profile
from ..recording.ratios import PARTS
from ..recording.stock_classes import classes_of

Tables = dict[str, pd.DataFrame]
"""By the name of the file that each is stored in."""

# In stocks x replications. To collect takes a tenth of a second, which a small run would notice.
_WORTH_COLLECTING = 10_000  # before another batch
_TOO_MUCH_TO_KEEP = 200_000  # even if none follows


@dataclass(frozen=True)
class Job:
    """Jobs of one `point` share a network. `labels` are the scheme, and any key that is varied."""

    scenario: Scenario
    point: int
    labels: dict[str, Any]
    replications: range
    trace: int
    agents: Mapping[str, Any] | None = None


class Simulator:
    """Runs the jobs of one experiment, and keeps the latest network, which is slow to build."""

    def __init__(self, point: int = -1, network: Network | None = None) -> None:
        self._point, self._network = point, network
        self._uncollected = 0  # stocks x replications of the models that may still be in memory

    def simulate(self, job: Job, advance: Callable[[int], None] | None = None) -> Tables:
        """`advance` is told after each day how many replication-days were done."""
        count = len(job.replications)
        self._collect_above(_WORTH_COLLECTING)
        with naming(job.labels):
            if self._network is None or self._point != job.point:
                self._point, self._network = job.point, Network(job.scenario)
            model = Model(
                network_under(self._network, job.scenario),
                replications=count,
                first_replication=job.replications.start,
                trace=job.trace,
                agents=job.agents,
            )
            model.datacollector = None
            profile = Profile(model.network, model.recorder, job.replications)
            while model.running:
                model.step()
                profile.record()
                if model.day == 1:  # alike in all batches, so the first one gives them
                    stocks = classes_of(() if job.replications.start else model.sites.values())
                if advance:
                    advance(count)
        tables = _logs_of(model) | {"stocks": stocks, "profile": profile.frame()}
        table, trace = model.recorder.table(), model.recorder.trace
        del model, profile
        self._uncollected += count * len(self._network.stocks)
        self._collect_above(_TOO_MUCH_TO_KEEP)
        # These two are large, so they wait for the room.
        return {"replications": table.frame(PARTS), **tables, "trace": trace.frame()}

    def _collect_above(self, least: int) -> None:
        if self._uncollected > least:
            self._uncollected = 0
            _free_memory()


def _logs_of(model: Model) -> Tables:
    return {"messages": model.recorder.messages.frame(), "events": model.recorder.events()}


def _free_memory() -> None:
    gc.collect()  # agents and their model hold each other, so their arrays would linger
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)  # glibc would keep what many small arrays took, though no large one can use it


def under(scenario: Scenario, scheme: Any) -> Scenario:
    return scenario.model_copy(update={"run": scenario.run.model_copy(update={"sharing": scheme})})


def network_under(network: Network, scenario: Scenario) -> Network:
    """The same network, for a scenario that differs from its own in the scheme alone."""
    _ = network.usual  # worked out before the copy is made, and so only once
    twin = copy.copy(network)
    twin.scenario = scenario
    return twin


@contextmanager
def naming(labels: Mapping[str, Any]) -> Iterator[None]:
    """Say in an error which point of a sweep it came from."""
    try:
        yield
    except InputError as error:
        if not labels.keys() - {"scheme"}:
            raise
        setting = ", ".join(f"{key} = {value}" for key, value in labels.items())
        raise InputError(error.where, f"{error.problem} (With {setting}.)") from None
