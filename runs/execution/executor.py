"""Getting jobs done, here or by workers, whichever is asked for or is worth it."""

import uuid
from collections.abc import Callable, Iterator, Sequence

from ...network.catalogue import Named
from ...network.errors import InputError
from ...network.graph.network import Network
from ...network.plugins import Plugin
from ..results.record import versions
from .footprint import parse_size
from .limits import check_workers
from .packing import PackedJob, pack
from .request import Request
from .simulator import Job, Simulator
from .splitting import USUAL_MEMORY, JobPlan, Piece, cut, memory_per_job, worthwhile_workers
from .tables import Tables
from .workers import Cluster, Processes, Workers


class Executor:
    """Cuts the work into jobs, and runs them in this process or on workers.

    Workers are started when first needed, and kept until `close`.
    """

    def __init__(
        self,
        request: Request,
        first: Network,
        rules: Sequence[type[Named]],
        plugins: Sequence[Plugin],
    ) -> None:
        self._request, self._rules, self._plugins = request, rules, plugins
        self._budget = None if request.memory is None else parse_size(request.memory)
        self._simulator = Simulator(0, first)
        self._workers: Workers | None = None
        self._token = uuid.uuid4().hex

    def do(
        self, missing: Sequence[Piece], advance: Callable[[int], None], is_traced: bool = True
    ) -> Iterator[tuple[Piece, Tables]]:
        """Simulate these pieces, and yield each part's tables as it is done, in any order.

        `advance` is told of the replication-days as they are done.
        """
        if not missing:
            return
        trace = self._request.trace if is_traced else 0
        workers = self._workers = self._workers or self._start_workers(missing)
        if not workers:
            for plan in cut(missing, 1, memory_per_job(self._budget, 1)):
                yield from _by_setting(
                    plan, self._simulator.simulate(self._job(plan, trace), advance)
                )
            return
        count = max(workers.count(), 1)
        is_local = isinstance(workers, Processes)
        memory = memory_per_job(self._budget, count) if is_local else self._budget or USUAL_MEMORY
        here = versions()
        jobs = (
            (plan, PackedJob(self._token, here, self._plugins, self._packed(plan, trace)))
            for plan in cut(missing, count, memory)
        )
        for plan, tables in workers.outcomes(jobs, advance):
            yield from _by_setting(plan, tables)
            if not is_local:
                advance(len(tables) * len(plan[1]) * plan[0][0].scenario.run.periods)

    def close(self) -> None:
        """Shut down the workers, if any were started."""
        if self._workers:
            self._workers.close()
        self._workers = None

    def _start_workers(self, missing: Sequence[Piece]) -> Workers | None:
        if self._request.scheduler is not None:
            return Cluster(self._request.scheduler)
        count = self._request.workers or worthwhile_workers(missing, self._budget)
        if count > 1 and not self._request.workers and (self._rules or self._request.agents):
            try:
                for setting, span in missing:
                    self._packed(([setting], span), 0)
            except InputError:
                return None  # nobody asked for workers, so their being of no use is no error
        if count > 1 and not self._request.precision:
            count = min(
                count, max(len(cut(missing, count, memory_per_job(self._budget, count))), 2)
            )
        check_workers(count)
        return Processes(count) if count > 1 else None

    def _job(self, plan: JobPlan, trace: int) -> Job:
        settings, span = plan
        return Job([each.case for each in settings], span, trace, self._request.agents)

    def _packed(self, plan: JobPlan, trace: int) -> bytes:
        return pack(self._job(plan, trace), self._rules, self._plugins)


def _by_setting(plan: JobPlan, tables: Sequence[Tables]) -> Iterator[tuple[Piece, Tables]]:
    return zip(((setting, plan[1]) for setting in plan[0]), tables, strict=True)
