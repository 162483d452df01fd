"""Where jobs run, when not in this process: in local processes, or on a Dask cluster."""

import multiprocessing
import os
import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from itertools import islice
from typing import Any, TypeVar

from ...network.errors import InputError, TierflowWarning
from ..failures import WorkerLost
from .compatibility import judge
from .packing import Outcome, PackedJob, work
from .progress import TICK_SECONDS
from .tables import Tables
from .worker_start import follow

Key = TypeVar("Key")

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_CONNECT_SECONDS = 10


class Workers:
    """The base of the pools that run jobs outside this process."""

    _executor: Any
    _look_seconds = 2.0
    _losses: tuple[type[BaseException], ...]

    def count(self) -> int:
        """How many workers can take a job now."""
        raise NotImplementedError

    def close(self) -> None:
        """Let go of the workers."""
        raise NotImplementedError

    def outcomes(
        self, jobs: Iterable[tuple[Key, PackedJob]], advance: Callable[[int], None]
    ) -> Iterator[tuple[Key, list[Tables]]]:
        """Run the jobs, and yield each one's key and tables as it finishes.

        Only a few are sent ahead, since each holds its whole scenario.
        """
        waiting = iter(jobs)
        sent: dict[Future[Outcome], tuple[Key, PackedJob]] = {}
        try:
            while True:
                for key, job in islice(waiting, max(2 * self.count() + 2 - len(sent), 0)):
                    sent[self._submit(job)] = key, job
                for future in self._stranded(sent):
                    key, job = sent.pop(future)
                    sent[self._submit(job)] = key, job
                if not sent:
                    return
                done, _ = wait(sent, self._look_seconds, FIRST_COMPLETED)
                advance(self._days_told())
                # Finished jobs come first, so that they are saved before a failure is raised.
                for future in sorted(done, key=_has_failed):
                    yield sent.pop(future)[0], _outcome(future).opened()
        except self._losses as error:
            raise WorkerLost(self._loss()) from error

    def _submit(self, job: PackedJob) -> Any:
        return self._executor.submit(work, job)

    def _stranded(self, sent: Iterable["Future[Outcome]"]) -> list["Future[Outcome]"]:
        """Withdraw the jobs that no worker will take as they were sent."""
        return []

    def _days_told(self) -> int:
        """The replication-days done since the last look, of workers that tell as they go."""
        return 0

    def _loss(self) -> str:
        raise NotImplementedError


def _outcome(future: "Future[Outcome]") -> Outcome:
    try:
        return future.result()
    except ImportError as error:
        problem = f"a worker cannot load tierflow ({error}). Install the same version there."
        raise InputError("scheduler", problem) from None


def _has_failed(future: "Future[Outcome]") -> bool:
    return bool(future.cancelled() or future.exception() or future.result().error)


class Processes(Workers):
    """Workers that are processes on this machine.

    loky's processes do not import the user's script again, so it needs no `__main__` guard.
    """

    _look_seconds = TICK_SECONDS

    def __init__(self, count: int) -> None:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        self._count, self._losses = count, (BrokenProcessPool,)
        self._heard, self._told = multiprocessing.Pipe(duplex=False)
        self._executor = ProcessPoolExecutor(
            count, initializer=follow, initargs=(os.getpid(), self._told), env=_ONE_THREAD
        )

    def count(self) -> int:
        return self._count

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)
        self._heard.close()
        self._told.close()

    def _days_told(self) -> int:
        days = 0
        while self._heard.poll():
            days += self._heard.recv()
        return days

    def _loss(self) -> str:
        return "a worker process died. If it ran out of memory, give a smaller --memory."


class Cluster(Workers):
    """The workers of a Dask cluster.

    Each job names the workers that may take it: those that have been checked. The scheduler gives
    the jobs of a lost worker to the others among them by itself.
    """

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client, KilledWorker
        except ImportError:
            problem = "needs Dask. Install it with: pip install distributed"
            raise InputError("scheduler", problem) from None
        try:
            if not (isinstance(address, str) and address.strip()):
                raise ValueError("it is not an address")
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Mismatched versions")  # `count` judges them
                self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                "scheduler",
                f'cannot reach "{address}" ({error}). Give the one that `dask scheduler` prints, '
                "and have the same version of Dask on both machines.",
            ) from None
        self._address, self._losses = address, (KilledWorker, CancelledError)
        self._executor = self._client.get_executor(pure=False)
        self._fit: set[str] = set()
        self._unfit: set[str] = set()
        self._takers: dict[Future[Outcome], set[str]] = {}
        self._is_begun = False

    def count(self) -> int:
        """Also checks the workers that have joined since the last count."""
        try:
            if self._client.status != "running":
                raise ConnectionError
            present = set(self._client.nthreads())
            self._fit &= present
            self._unfit &= present
            problems = self._admit(present - self._fit - self._unfit)
        except (OSError, RuntimeError) as error:
            raise WorkerLost(f"the scheduler at {self._address} is gone.") from error
        # A run that is under way is not thrown away for a worker that it can do without.
        if problems and not (self._is_begun and self._fit):
            others = f" ({len(problems) - 1:,} more cannot take part.)" * (len(problems) > 1)
            raise InputError("scheduler", problems[0] + others)
        notes = [f"{problem} Until then it gets no work." for problem in problems]
        if not self._fit:
            notes.append(
                f"{self._address} has no worker. Waiting for one: start it with `dask worker`."
            )
        for note in notes:
            warnings.warn(note, TierflowWarning, stacklevel=2)
        return len(self._fit)

    def close(self) -> None:
        self._client.close()

    def _admit(self, joined: set[str]) -> list[str]:
        """Sort new workers into the fit and the unfit, and say what is wrong with the latter."""
        findings = judge(self._client, joined) if joined else {}
        unfit = {worker: problem for worker, problem in sorted(findings.items()) if problem}
        self._unfit |= unfit.keys()
        self._fit |= findings.keys() - unfit.keys()
        return [f"the worker at {worker} {problem}" for worker, problem in unfit.items()]

    def _stranded(self, sent: Iterable["Future[Outcome]"]) -> list["Future[Outcome]"]:
        self._takers = {future: self._takers[future] for future in sent}
        return [
            future
            for future, takers in self._takers.items()
            if self._fit and self._fit.isdisjoint(takers) and future.cancel()
        ]

    def _submit(self, job: PackedJob) -> Any:
        # A task that names tierflow would need it on the scheduler, and kill a worker that lacks
        # it. A nested function travels by value, and the rest as bytes.
        def tierflow_job(packed: bytes) -> Any:
            function, argument = pickle.loads(packed)
            return function(argument)

        future: Future[Outcome] = Future()  # with no worker yet, it is stranded from the start
        if self._fit:
            self._is_begun = True
            packed = pickle.dumps((work, job))
            future = self._executor.submit(tierflow_job, packed, workers=sorted(self._fit))
        self._takers[future] = set(self._fit)
        return future

    def _loss(self) -> str:
        return "the cluster lost a job: its scheduler is gone, or it killed several workers."
