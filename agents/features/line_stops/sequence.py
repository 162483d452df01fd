"""The order of a day's products: each variant is spread evenly over the day.

Of a variant that is needed d times, the k-th comes (k - 1/2) / d of the way through the day, and
ties go to the one that is listed first. That is the method of Webster and Sainte-Laguë. The
products that take none of a station's parts, as with an option, count as its last variant.
"""

import numpy as np

from ....network.compiling import Layers, Places, Written, compiled
from ....network.fields import ROUNDING
from ...books import ON_HAND, RESERVED


@compiled
def build_in_sequence(
    products: int,
    parts: Written,
    rows: Places,
    starts: Places,
    fitted: Written,
    books: Layers,
    is_running: Written,
    unbuilt: Written,
) -> None:
    """Build a day's products up to the first that lacks a part, and stop the line there.

    The day needs `parts`, of which `fitted` have been. `rows` lists them station by station, and
    each station's begin at one of `starts`. It sets `unbuilt` to the products that are left.
    """
    used = np.empty((len(parts), 1))
    for j in range(parts.shape[1]):
        unbuilt[0, j] = products
        if not is_running[0, j]:
            continue
        total = products
        for station in range(len(starts) - 1):  # a hook may have raised a station's demand
            asked = 0.0
            for i in range(starts[station], starts[station + 1]):
                asked += parts[rows[i], j]
                used[rows[i], 0] = parts[rows[i], j]
            total = max(total, int(asked))
        built, too_many, tried = 0, total + 1, total
        while True:  # a bisection, which ends by trying the answer
            if too_many <= total:
                _parts_of_first(tried, total, parts, j, rows, starts, used)
            is_short = False
            for row in rows:
                is_short |= used[row, 0] > fitted[row, j] + books[row, ON_HAND, j] + ROUNDING
            built, too_many = (built, tried) if is_short else (tried, too_many)
            if not tried or (too_many == built + 1 and not is_short):
                break
            tried = (built + too_many) // 2
        unbuilt[0, j], is_running[0, j] = min(total - built, products), built == total
        for row in rows:
            books[row, ON_HAND, j] -= used[row, 0] - fitted[row, j]
            books[row, RESERVED, j] -= used[row, 0] - fitted[row, j]
            fitted[row, j] = used[row, 0]


@compiled
def _parts_of_first(
    count: int, total: int, parts: Written, j: int, rows: Places, starts: Places, used: Written
) -> None:
    """Set `used` to the parts of the first `count` of the `total` products in column `j`."""
    for station in range(len(starts) - 1):
        first, size = starts[station], starts[station + 1] - starts[station] + 1
        needed, taken, others, left = np.empty(size), np.empty(size), float(total), count
        for i in range(size):
            needed[i] = parts[rows[first + i], j] if i < size - 1 else others
            # Start from a time of day by which no more than `count` can have come.
            taken[i] = np.floor((2 * needed[i] * max(count - size, 0) + total) / (2 * total))
            others, left = others - needed[i], left - int(taken[i])
        for _ in range(left):
            soonest = 0
            for i in range(size):
                if (taken[i] + 0.5) * needed[soonest] < (taken[soonest] + 0.5) * needed[i]:
                    soonest = i
            taken[soonest] += 1
        for i in range(size - 1):
            used[rows[first + i], 0] = taken[i]
