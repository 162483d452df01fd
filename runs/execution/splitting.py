"""Dividing an experiment into jobs that fit the memory and keep the workers busy."""

import math
import multiprocessing
from collections.abc import Sequence
from itertools import pairwise

from ...network.errors import InputError
from ..streams import BLOCK
from .footprint import Footprint, size_text
from .limits import WORKER_BYTES, machine_memory
from .settings import Setting

Piece = tuple[Setting, range]
"""Some replications of a setting."""
JobPlan = tuple[Sequence[Setting], range]
"""What one job is to do: the same replications of some settings of one family."""

USUAL_MEMORY = 1_500_000_000
"""For each worker, where no budget is given."""
_LARGEST = 64 * BLOCK  # columns. A larger job is no faster, and an interruption would lose more
_START_SECONDS = 3  # of a worker, which has to import mesa, pandas and numba


def cut(missing: Sequence[Piece], workers: int, memory: int) -> list[JobPlan]:
    """The jobs that do these pieces. `memory` is what one of them may take."""
    families: dict[tuple[int, range], list[Setting]] = {}
    for setting, span in missing:
        families.setdefault((setting.family, span), []).append(setting)
    plans: list[JobPlan] = []
    for (_, span), settings in families.items():
        together = max(min(_most(each.footprint, memory) for each in settings) // len(span), 1)
        count = max(math.ceil(len(settings) / together), math.ceil(workers / len(families)))
        edges = sorted({len(settings) * n // count for n in range(count + 1)})
        plans += [(settings[start:stop], span) for start, stop in pairwise(edges)]
    return [job for plan in plans for job in _by_replications(plan, len(plans), workers, memory)]


def _by_replications(plan: JobPlan, plans: int, workers: int, memory: int) -> list[JobPlan]:
    settings, span = plan
    footprint = settings[0].footprint
    most = _most(footprint, memory)
    unit = BLOCK if most >= BLOCK else most
    units = math.ceil(len(span) / unit)
    fewest = 1 if len(span) <= most else math.ceil(units / (most // unit))
    # Each further job costs another pass of Python, which only an idle worker repays.
    _, count = min(
        (math.ceil(n * plans / workers) * footprint.seconds(len(settings) * len(span) // n), n)
        for n in range(fewest, min(fewest + workers, units + 1))
    )
    edges = [unit * (units * n // count) for n in range(count + 1)]
    return [(settings, span[start:stop]) for start, stop in pairwise(edges)]


def memory_per_job(budget: int | None, workers: int) -> int:
    """The memory for each job, where `workers` run at once on this machine."""
    return (budget or min(USUAL_MEMORY * workers, machine_memory() // 2)) // workers


def worthwhile_workers(missing: Sequence[Piece], budget: int | None) -> int:
    """As many as there are cores and memory for, if they repay their start, and otherwise 1."""
    alone = _seconds(cut(missing, 1, memory_per_job(budget, 1)), 1)
    if alone < 2 * _START_SECONDS or multiprocessing.parent_process():
        return 1
    from loky import cpu_count

    block = max(s.footprint.bytes_a_replication * min(len(span), BLOCK) for s, span in missing)
    room = machine_memory() // 2
    workers = min(cpu_count(), (budget or room) // block, room // WORKER_BYTES)
    if workers < 2:
        return 1
    jobs = cut(missing, workers, memory_per_job(budget, workers))
    is_repaid = _START_SECONDS + _seconds(jobs, workers) < 0.9 * alone
    return min(workers, len(jobs)) if is_repaid else 1


def _seconds(jobs: Sequence[JobPlan], workers: int) -> float:
    each = [own[0].footprint.seconds(len(own) * len(span)) for own, span in jobs]
    return math.ceil(len(each) / workers) * sum(each) / max(len(each), 1)


def _most(footprint: Footprint, memory: int) -> int:
    if footprint.bytes_a_replication > memory:
        raise InputError(
            "memory",
            f"one replication needs about {size_text(footprint.bytes_a_replication)}, and a job "
            f"may take {size_text(memory)}. Raise --memory, or use fewer workers.",
        )
    return 1 if footprint.is_solitary else min(memory // footprint.bytes_a_replication, _LARGEST)
