"""Running one job: some replications of one setting, or of several that can share a model."""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...network.columns import ColumnsDiffer, joined
from ...network.errors import InputError
from ...network.graph.network import Network
from ...network.scenario.keys import Scenario
from ..model import Model
from ..recording.profile import Profile
from ..recording.ratios import PARTS
from ..recording.stock_classes import StockClasses, classes_of
from .memory import collecting_seldom, free_memory
from .tables import Tables, end_to_end, rows_of

Numbers = NDArray[np.intp]
Advance = Callable[[int], None]
"""Is told how many replication-days were done, or were done in vain if the number is negative."""

# In stocks x replications. To collect takes a tenth of a second, which a small run would notice.
_WORTH_COLLECTING = 10_000  # before another job
_TOO_MUCH_TO_KEEP = 200_000  # even if none follows


class Case(NamedTuple):
    """One setting of a job. Those of one `point` share a network, and differ in their scheme."""

    scenario: Scenario
    point: int
    labels: dict[str, Any]  # the scheme, and any key that is varied


@dataclass(frozen=True)
class Job:
    """The same replications of each of some settings."""

    cases: Sequence[Case]
    replications: range
    trace: int
    agents: Mapping[str, Any] | None = None


class JobModel(Model):
    """A model whose columns are any replications, given by `numbers`, and not just 0, 1, 2..."""

    def __init__(self, network: Network, numbers: Numbers, **options: Any) -> None:
        self._numbers = numbers
        super().__init__(network, replications=len(numbers), **options)


class Simulator:
    """Runs the jobs of one experiment, and keeps the latest network, which is slow to build."""

    def __init__(self, point: int = -1, network: Network | None = None) -> None:
        self._point, self._network = point, network
        self._uncollected = 0  # stocks x replications of the models that may still be in memory

    def simulate(self, job: Job, advance: Advance = lambda days: None) -> list[Tables]:
        """The tables of each of the job's settings.

        All its columns start in one model. Where they cannot go on together, each group of them
        starts again in a model of its own.
        """
        count = len(job.replications)
        parts: list[list[Tables]] = [[] for _ in job.cases]
        waiting = [np.arange(len(job.cases) * count)]
        while waiting:
            columns = waiting.pop()
            case_of, numbers = columns // count, job.replications.start + columns % count
            try:
                for case, tables in self._run(job, case_of, numbers, advance):
                    parts[case].append(tables)
            except ColumnsDiffer as difference:
                waiting += [columns[each] for each in difference.groups()]
            except Exception:
                # Whatever went wrong is then told of the setting that it belongs to, if of any.
                if case_of[0] == case_of[-1]:
                    raise
                waiting += [columns[each] for each in ColumnsDiffer(case_of).groups()[::-1]]
        return [_in_order(each) for each in parts]

    def _run(
        self, job: Job, case_of: Numbers, numbers: Numbers, advance: Advance
    ) -> list[tuple[int, Tables]]:
        self._collect_above(_WORTH_COLLECTING)
        cases, starts = np.unique(case_of, return_index=True)
        spans = [slice(*pair) for pair in zip(starts, [*starts[1:], len(numbers)], strict=True)]
        chosen = [job.cases[case] for case in cases]
        with naming(chosen[0].labels), _undone_on_error(advance) as count:
            with collecting_seldom():  # the first day sizes the stocks, and so builds too
                network = self._network_of(chosen, spans)
                model = JobModel(network, numbers, trace=job.trace, agents=job.agents)
                profile = Profile(network, model.recorder, numbers, spans)
                model.step()
            # They are alike in all replications, so the first gives them.
            sites = model.sites.values() if numbers.min() == 0 else ()
            stocks = classes_of(sites, network.scenario.run.tuned)
            _finish(model, profile, lambda: count(len(numbers)))
            recorder = model.recorder
            logs = {"messages": recorder.messages.columns(), "events": recorder.events()}
            table, trace, profiles = recorder.table(is_last=True), recorder.trace, profile.tables()
        del model, profile, recorder
        self._uncollected += len(numbers) * len(network.stocks)
        self._collect_above(_TOO_MUCH_TO_KEEP)
        # These two are large, so they wait for the room.
        whole = {"replications": table.columns(PARTS), **logs, "trace": trace.columns()}
        found = []
        for case, span, own in zip(cases.tolist(), spans, profiles, strict=True):
            tables = {name: _of_columns(each, span, numbers) for name, each in whole.items()}
            classes = (StockClasses([]) if numbers[span.start] else stocks).of_column(span.start)
            found.append((case, tables | {"stocks": classes, "profile": own}))
        return found

    def _network_of(self, cases: Sequence[Case], spans: Sequence[slice]) -> Network:
        if len(cases) > 1:
            groups = [np.arange(span.start, span.stop) for span in spans]
            return Network(joined([case.scenario for case in cases], groups))
        scenario, point, _ = cases[0]
        if self._network is None or self._point != point:
            self._point, self._network = point, Network(scenario)
        return network_under(self._network, scenario)

    def _collect_above(self, least: int) -> None:
        if self._uncollected > least:
            self._uncollected = 0
            free_memory()


def _finish(model: Model, profile: Profile, after_day: Callable[[], None]) -> None:
    """Run a model that has made its first step to its end."""
    while True:
        profile.record()
        after_day()
        if not model.running:
            return
        model.step()


@contextmanager
def _undone_on_error(advance: Advance) -> Iterator[Advance]:
    """Pass progress on, and take it all back if the run fails."""
    done = 0

    def count(days: int) -> None:
        nonlocal done
        advance(days)
        done += days

    try:
        yield count
    except Exception:
        advance(-done)
        raise


def _of_columns(table: dict[str, Any], span: slice, numbers: Numbers) -> dict[str, Any]:
    """A model's rows are in the order of its columns, and numbered by them."""
    part = rows_of(table, slice(*np.searchsorted(table["replication"], [span.start, span.stop])))
    return part | {"replication": numbers[part["replication"]].astype(np.int64, copy=False)}


def _in_order(parts: Sequence[Tables]) -> Tables:
    """The tables of one setting, from those of the models that its replications were in."""
    if len(parts) == 1:
        return parts[0]
    tables = {name: end_to_end([part[name] for part in parts]) for name in parts[0]}
    for name, table in tables.items():
        if "replication" in table:
            tables[name] = rows_of(table, np.argsort(table["replication"], kind="stable"))
    return tables


def under(scenario: Scenario, scheme: Any) -> Scenario:
    """The same scenario with another sharing scheme."""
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
