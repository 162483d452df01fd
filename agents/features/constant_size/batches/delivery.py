"""Which containers go into a delivery of constant size, on a link that is built to order."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_ROUNDING = 1e-9  # a fractional BOM coefficient leaves noise in cumulated requirements


def fill_delivery(
    requirements: NDArray[Any],
    position: NDArray[Any],
    container: int,
    containers: NDArray[np.int64] | int,
) -> NDArray[np.int64]:
    """The units to order, as (variants, replications): the containers that are needed soonest.

    `requirements` is (days, variants, replications). `position` is what already stands against
    them, so it leaves out the safety stock. Within a day, unit u of a requirement of n is needed
    at (u - 1/2) / n, and a tie goes to the earlier variant. Containers that no known requirement
    calls for are not ordered.

    A negative position is overdue and goes first, oldest first. Its age is judged by the variant's
    pace, which is its known requirements + 1/2: by size alone, a rare variant would wait too long.

    This is the launch rule of Camisullis and Giard (2008), on daily quantities.
    """
    variants, replications = position.shape
    room = np.broadcast_to(np.maximum(containers, 0), replications)
    held = np.maximum(position, 0)
    daily = np.concatenate([[np.zeros_like(held), held - position], requirements])
    lacking = np.cumsum(daily, axis=0) - held
    called = np.ceil(np.maximum(lacking, 0) / container - _ROUNDING).astype(np.int64)

    # Whole days fit up to `last`; only the containers of the day after it compete for the rest.
    last = (called.sum(axis=1) <= room).sum(axis=0) - 1
    split = np.minimum(last + 1, len(daily) - 1)
    column = np.arange(replications)
    taken = called[last, :, column]
    competing = (called[split, :, column] - taken).ravel()
    owner = np.repeat(np.arange(len(competing)), competing)  # a flat (replication, variant)
    units_before = (taken * container - lacking[last, :, column]).ravel()[owner]
    units_before += container * _count_within(competing)
    overdue = (split == 1)[:, None]
    pace = np.where(overdue, requirements.sum(axis=0).T + 0.5, daily[split, :, column])
    start = np.where(overdue, daily[1].T, 0)
    moment = (units_before + 0.5 - start.ravel()[owner]) / pace.ravel()[owner]

    queued = competing.reshape(replications, variants).sum(axis=1)
    place = np.arange(queued.max(initial=0))
    queue = np.full((replications, len(place)), np.inf)
    queue[place < queued[:, None]] = moment
    soonest = np.argsort(queue, axis=1, kind="stable") + (np.cumsum(queued) - queued)[:, None]
    chosen = soonest[place < np.minimum(room - taken.sum(axis=1), queued)[:, None]]
    taken += np.bincount(owner[chosen], minlength=taken.size).reshape(taken.shape)
    return np.ascontiguousarray(taken.T * container)


def _count_within(sizes: NDArray[np.int64]) -> NDArray[np.int64]:
    """0 … size - 1 for each size, end to end."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
