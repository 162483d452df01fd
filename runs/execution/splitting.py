"""Cutting replications into batches that fit the memory and keep the workers busy."""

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

USUAL_MEMORY = 1_500_000_000
"""For each worker, where no budget is given."""
_LARGEST = 64 * BLOCK  # a larger batch is no faster, and an interruption would lose more
_START_SECONDS = 4  # of a worker, which has to import mesa, pandas and scipy


def cut(missing: Sequence[Piece], workers: int, memory: int) -> list[Piece]:
    """`memory` is what one batch may take."""
    batches = []
    for setting, span in missing:
        most = _most(setting.footprint, memory)
        unit = BLOCK if most >= BLOCK else most
        units = math.ceil(len(span) / unit)
        fewest = 1 if len(span) <= most else math.ceil(units / (most // unit))
        # Each further batch costs another pass of Python, which only an idle worker repays.
        _, count = min(
            (math.ceil(n * len(missing) / workers) * setting.footprint.seconds(len(span) // n), n)
            for n in range(fewest, min(fewest + workers, units + 1))
        )
        edges = [unit * (units * n // count) for n in range(count + 1)]
        batches += [(setting, span[start:stop]) for start, stop in pairwise(edges)]
    return batches


def share_of(budget: int | None, workers: int) -> int:
    """The memory for each batch, where `workers` run at once on this machine."""
    return (budget or min(USUAL_MEMORY * workers, machine_memory() // 2)) // workers


def worthwhile_workers(missing: Sequence[Piece], budget: int | None) -> int:
    """As many as there are cores and memory for, if they repay their start, and otherwise 1."""
    alone = _seconds(cut(missing, 1, share_of(budget, 1)), 1)
    if alone < 2 * _START_SECONDS or multiprocessing.parent_process():
        return 1
    from loky import cpu_count

    block = max(s.footprint.bytes_a_replication * min(len(span), BLOCK) for s, span in missing)
    room = machine_memory() // 2
    workers = min(cpu_count(), (budget or room) // block, room // WORKER_BYTES)
    if workers < 2:
        return 1
    batches = cut(missing, workers, share_of(budget, workers))
    is_repaid = _START_SECONDS + _seconds(batches, workers) < 0.9 * alone
    return min(workers, len(batches)) if is_repaid else 1


def _seconds(batches: Sequence[Piece], workers: int) -> float:
    each = [setting.footprint.seconds(len(span)) for setting, span in batches]
    return math.ceil(len(each) / workers) * sum(each) / max(len(each), 1)


def _most(footprint: Footprint, memory: int) -> int:
    if footprint.bytes_a_replication > memory:
        raise InputError(
            "memory",
            f"one replication needs about {size_text(footprint.bytes_a_replication)}, and a batch "
            f"may take {size_text(memory)}. Raise --memory, or use fewer workers.",
        )
    return 1 if footprint.is_solitary else min(memory // footprint.bytes_a_replication, _LARGEST)
