"""The law of a window whose days differ, by inverting its characteristic function.

Under a trend each review has a window of its own, and tables of its laws would take most of a run.
But a sum of days is smooth, so that some hundred frequencies give its tail to the unit, and the
windows of all reviews and lead times share those of their days.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import special

from ....network.laws.characteristic import NoFormulaError, log_transform
from ....network.laws.convolution import Spectrum, common_unit
from ....network.laws.distribution import Distribution
from ....protocols.requirements import Source
from .stretch import Stretch

Role = Literal["good", "rejects", "needed", "early"]
"""What a demand adds: itself, the rejects met in getting it, both, or its negative."""
Part = tuple[Any, tuple[float, ...], int, Role]
"""A law, mix or stretch, with its weights, its days and its role."""

_BLOCK = 16  # days whose transforms are kept together
_MOST_FREQUENCIES = 1024
_TABLE_POINTS = 2**14
_TOLERANCE = 1e-5  # of the risk


class Window(NamedTuple):
    """The window under one value of the lead time. Its parts are independent."""

    chance: float
    mean: float
    variance: float
    parts: Sequence[Part]


class _Grid(NamedTuple):
    """The lowest `frequencies` of a circle of `size` cells, each of `unit`."""

    unit: float
    size: int
    frequencies: int
    gap_weights: tuple[float, ...]  # those that could leave gaps between the values of the sum
    defects: float

    @property
    def angles(self) -> Any:
        """The frequencies, in radians for each cell."""
        return 2 * math.pi / self.size * np.arange(1, self.frequencies + 1)


class Inverted:
    """The law of a window's demand, which gives quantiles without building a table.

    It is a mixture of laws, each on its own circle of cells and known by its low frequencies. A
    window that does not vary has no spectrum to speak of, and is kept as one value.
    """

    def __init__(self, windows: Sequence[Window], grid: _Grid, spectra: Spectrum) -> None:
        self._grid, self._turns = grid, -1j * grid.angles
        chances, means, variances = np.array([window[:3] for window in windows]).T
        self._chances = chances / chances.sum()
        self._is_random = variances > 0
        self._values = np.rint(means / grid.unit)
        self._firsts = np.floor((means - 9 * np.sqrt(variances)) / grid.unit) - 2
        self._spectra = spectra * (self._chances * self._is_random)[:, None]
        self._terms = self._spectra * (-2 / grid.size / special.expm1(self._turns))
        if 2 * grid.frequencies == grid.size:
            self._terms[:, -1] /= 2  # this frequency is its own mirror image
        self._from_first = self._terms * np.exp(self._turns * self._firsts[:, None])
        self._at_first = self._from_first.real.sum(axis=1)

    def wrapped(self) -> float:
        """The mass in the last quarter of the circles, which only a long tail reaches."""
        turned = self._from_first * np.exp(self._turns * (self._grid.size * 3 // 4))
        waves = turned.real.sum(axis=1) - self._at_first
        return float(np.abs(self._chances / 4 + waves)[self._is_random].sum())

    def quantile(self, risk: float) -> int:
        """The smallest whole number that is exceeded with probability `risk` or less."""
        steps = self._values[~self._is_random] + 1
        edges = np.sort(np.concatenate([self._firsts, self._firsts + self._grid.size, steps]))
        starts, piece = edges.astype(np.int64).tolist(), cache(self._piece)

        def is_rare(cell: int) -> bool:
            """Whether this cell or more comes no more often than the risk."""
            constant, slope, terms = piece(starts[bisect_right(starts, cell) - 1])
            waves = (terms * np.exp(self._turns * cell)).sum().real
            return bool(constant + slope * cell + waves <= risk * (1 + 1e-10))

        rare = starts[0] + bisect_left(range(starts[0], starts[-1]), True, key=is_rare)
        return math.ceil((rare - 1) * self._grid.unit - 1e-6)

    def table(self) -> Distribution:
        """The same law as a table, for sums that need one."""
        size, random = self._grid.size, self._is_random
        step = max(size // _TABLE_POINTS, 1)
        firsts = self._firsts[random, None] // step * step
        spectra = (self._spectra[random] * np.exp(self._turns * firsts)).conj()
        mass = np.fft.irfft(np.hstack([self._chances[random, None], spectra]), size // step)
        cells = np.append(firsts + np.arange(0, size, step), self._values[~random])
        mass = np.append(np.maximum(mass, 0), self._chances[~random])
        return Distribution.from_table(np.ceil(cells * self._grid.unit - 1e-6), mass)

    def _piece(self, cell: int) -> tuple[float, float, Spectrum]:
        """The tail from `cell` to the next edge of a circle: a line, and the terms of waves."""
        size, chances = self._grid.size, self._chances
        is_open = self._is_random & (self._firsts <= cell) & (cell < self._firsts + size)
        line = chances * (1 + self._firsts / size) - self._at_first
        constant = np.where(is_open, line, chances * (cell <= self._values)).sum()
        return constant, -chances[is_open].sum() / size, self._terms[is_open].sum(axis=0)


def inverted(windows: Sequence[Window], defects: float, risk: float) -> Inverted | None:
    """The mixture of the windows, or None where only tables would be right."""
    weights = {w for window in windows for part in window.parts for w in part[1] if w}
    weights |= {1.0} if defects else set()
    unit = common_unit(weights) or 2**-10
    is_random = [window.variance > 0 for window in windows]
    sds = [math.sqrt(window.variance) for window in windows if window.variance > 0] or [0]
    # Rejects are met in getting whole units, which only a wide law can leave out of account.
    if risk < 1e-7 or not weights or (defects and unit < 1 and min(sds) < 100):
        return None
    size = 1 << math.ceil(math.log2(24 * (max(sds) + max(weights)) / unit))
    needed = min(1.2 * size * unit / max(min(sds), unit), _MOST_FREQUENCIES)
    count = 1 << max(math.ceil(math.log2(needed)), 5)
    gap_weights = tuple(sorted(weight for weight in weights if weight > 1.5 * unit))
    tolerated = _TOLERANCE * risk
    while count <= _MOST_FREQUENCIES:
        grid = _Grid(unit, size, min(count, size // 2), gap_weights, defects)
        try:
            spectra = _spectra(windows, grid)
        except NoFormulaError:
            return None
        # All that is left out must have faded, and must not come back where weights leave gaps.
        left_out = np.abs(spectra[is_random, grid.frequencies * 7 // 8 :]).max(initial=0)
        if 2 * grid.frequencies == size or left_out < tolerated * grid.frequencies / 10:
            law = Inverted(windows, grid, spectra[:, : grid.frequencies])
            if law.wrapped() < tolerated:
                return law
            size *= 2
        count *= 2
    return None


def _spectra(windows: Sequence[Window], grid: _Grid) -> Spectrum:
    """Windows x frequencies."""
    logs = np.zeros((len(windows), grid.frequencies + len(grid.gap_weights)), dtype=complex)
    stretches: dict[Any, list[tuple[int, Stretch]]] = defaultdict(list)
    for row, window in enumerate(windows):
        for law, weights, days, role in window.parts:
            if isinstance(law, Stretch):
                stretches[law.source, weights, role] += [(row, law)] * (days // law.days)
            else:
                logs[row] += days * _one_day(law, weights, role, grid)
    for (source, weights, role), uses in stretches.items():
        start = min(law.first - 1 for _, law in uses) // _BLOCK * _BLOCK
        end = max(law.first + law.days for _, law in uses)
        blocks = [_block(source, day, weights, role, grid) for day in range(start, end, _BLOCK)]
        running = np.cumsum(np.concatenate(blocks), axis=0)
        rows, firsts, lengths = np.array([(row, law.first, law.days) for row, law in uses]).T
        before = firsts - 1 - start
        for row, summed in zip(rows, running[before + lengths] - running[before], strict=True):
            logs[row] += summed
    return np.exp(logs)


@lru_cache(maxsize=512)
def _block(
    source: Source, first: int, weights: tuple[float, ...], role: Role, grid: _Grid
) -> Spectrum:
    laws = (source.laws(day) for day in range(first, first + _BLOCK))
    return np.array([_one_day(law, weights, role, grid) for law in laws])


@lru_cache(maxsize=256)
def _one_day(law: Any, weights: tuple[float, ...], role: Role, grid: _Grid) -> Spectrum:
    return log_transform(law, weights, _arguments(role, grid))


@lru_cache(maxsize=64)
def _arguments(role: Role, grid: _Grid) -> Spectrum:
    """Each good unit brings a geometric number of rejects, which shifts the argument."""
    s = 1j * np.append(grid.angles / grid.unit, 2 * math.pi / np.array(grid.gap_weights))
    if role in ("good", "early"):
        return s if role == "good" else -s
    rejects = -special.log1p(-grid.defects / (1 - grid.defects) * special.expm1(s))
    return np.asarray(rejects if role == "rejects" else s + rejects)
