"""The errors of a stock's forecasts over its whole window, and the safety stock that they ask."""

import heapq
import inspect
import math
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ....network.columns import by_column, by_row
from ....network.compiling import compiled
from ....network.fields import ROUNDING, Floats, Quantities
from .priors import ESTIMATED_START, KNOWN_START
from .smoothers import Smoothers

_TAIL = 0.1  # the share of the errors that is taken to be their tail
_MEMORY = 1000  # windows, of the tail's threshold and excess

# The rows of the state, and of what is noted of a window.
_THRESHOLD, _EXCESS, _CORRECTION, _FIRST_THRESHOLD, _FIRST_EXCESS = range(5)
_USUAL, _HELD, _SQUARES, _SIZES, _COUNT = range(5, 10)
_SAFETY, _SD, _SIZE, _EXPECTED, _COVERED = range(5)


class _Window(NamedTuple):
    """One that has not ended yet. Arrays are flat."""

    end: int
    opened: int
    worth: float  # as a share of one that overlaps no other
    rhythm: int
    counts: Floats  # 1 for the stocks that forecast in it
    noted: Floats


class WindowErrors:
    """Learns a safety stock from the errors that a forecast has made over past windows.

    An error is taken to be size x scale x shape, and the safety stock is its quantile. The size
    grows with the root of the forecast. The scale is the smoothed root mean square of the errors
    over their sizes. Of the shape, three things are tracked by stochastic approximation (Robbins
    and Monro 1951): the threshold that a tenth exceed, their mean excess over it, and a correction
    that rises with each shortage and sinks between them.
    """

    def __init__(
        self, mean: Quantities, variance: Quantities, risk: float, is_start_known: bool
    ) -> None:
        """From the mean and the variance that are expected of the first window."""
        prior = self._prior = KNOWN_START if is_start_known else ESTIMATED_START
        self._shape, self._risk, self._tail = mean.shape, risk, by_column(max, risk, _TAIL)
        self._tail_and_risk = by_row([self._tail, risk])
        usual, variance = np.maximum(mean, 0.0).ravel(), variance.ravel()
        squares = variance / inspect.unwrap(_squared_size)(usual, usual)
        self._squares = Smoothers(prior.scales, squares, 2 * squares**2)
        self._square = squares
        z, density = by_column(_normal_tail, self._tail)
        excess = density / self._tail - z
        self._steepness = density * excess
        unevenness = np.minimum(np.sqrt(variance) / np.maximum(usual, 1e-9), 2)
        state = self._state = np.zeros((10, mean.size))
        state[[_THRESHOLD, _FIRST_THRESHOLD]] = self._by_series(z * prior.threshold)
        state[[_EXCESS, _FIRST_EXCESS]] = self._by_series(excess * prior.excess) * (
            1 + prior.skew * unevenness
        )
        state[_USUAL], state[_HELD] = usual, -np.inf
        self._open: list[_Window] = []
        self._ones = np.ones(mean.size)
        self._has_forgotten = np.zeros(mean.size, dtype=bool)
        self._unscaled = 0.0
        self._biases: dict[tuple[int, int], tuple[int, Floats]] = {}
        self.windows = 0.0
        """How many have ended, counted as if none overlapped."""

    def bias(self, review: int, rhythm: int) -> Any:
        """The mean error at that phase of a rhythm which the customers have told of."""
        phase = rhythm, review % rhythm
        return self._biases[phase][1].reshape(self._shape) if phase in self._biases else 0.0

    def safety(self, mean: Quantities) -> tuple[Quantities, Quantities]:
        """For a window with this forecast: what to hold beyond it, and the sd of its error."""
        return self._read(self._sized(mean.ravel()))

    def open(
        self, days: range, worth: float, rhythm: int, rows: Any, known: Quantities, mean: Quantities
    ) -> tuple[Quantities, Quantities]:
        """Note a review's forecast for some `days`, and return its `safety`.

        `known` is all other demand through the last of them. `rows` marks those that forecast.
        """
        noted = self._sized(mean.ravel())
        _note(self._state, noted, mean.ravel(), known.ravel())
        counts = self._ones if rows is None else (rows * np.ones(self._shape)).ravel()
        heapq.heappush(self._open, _Window(days.stop - 1, days.start, worth, rhythm, counts, noted))
        return self._read(noted)

    def close(self, day: int, demand: Quantities) -> None:
        """Learn from the windows that end on `day`. Call it daily, with all demand so far."""
        while self._open and self._open[0].end <= day:
            window = heapq.heappop(self._open)
            if window.end == day:  # or else it had no day to forecast
                self.windows += window.worth
                if window.rhythm > 1:
                    self._learn_bias(window, demand.ravel())
                self._learn_shape(window, demand.ravel())
                self._learn_scale(window.worth)

    def forget_shape(self, series: Any) -> None:
        """Reset the shape of these series' errors, since a new pattern has outdated it.

        Each is reset only once, since batches at nearly even intervals show pattern after pattern.
        """
        state, series = self._state, series & ~self._has_forgotten
        self._has_forgotten |= series
        state[_THRESHOLD, series] = state[_FIRST_THRESHOLD, series]
        state[_EXCESS, series], state[_CORRECTION, series] = state[_FIRST_EXCESS, series], 0

    def _learn_bias(self, window: _Window, demand: Floats) -> None:
        phase = window.rhythm, window.opened % window.rhythm
        count, bias = self._biases.get(phase, (0, np.zeros_like(demand)))
        error = window.counts * (demand - window.noted[_EXPECTED])
        self._biases[phase] = count + 1, bias + max(1 / (count + 2), 0.05) * error

    def _learn_shape(self, window: _Window, demand: Floats) -> None:
        windows, risk, tail = self.windows, self._risk, self._tail
        # In a rhythm, a window with no order to forecast is a cycle that does not end short. It
        # counts, but not so far that the others would be short more often than one time in three.
        idle = by_column(min, 1 / (3 * risk * window.rhythm), 1.0) if window.rhythm > 1 else 0.0
        # The first errors say more of a wrong scale than of the shape.
        weight = window.worth * windows / (windows + 10)
        gain = weight / (min(windows, _MEMORY) + self._prior.windows)
        gains = gain / self._steepness, gain / tail, weight / (risk * windows / 2 + 2)
        _learn(self._state, window.noted, demand, window.counts, by_row([idle, tail, risk, *gains]))

    def _learn_scale(self, worth: float) -> None:
        self._unscaled += worth
        if self._unscaled >= 1:  # overlapping errors would flatter the fast smoothers
            self._unscaled, block = 0.0, _block(self._state)
            self._squares.observe(*block, *block)
        if worth < 1 / 3:  # phased in, or the orders would leap once in a window
            self._square = self._square + 1.5 * worth * (self._squares.mean - self._square)
        else:
            self._square = self._squares.mean

    def _sized(self, mean: Floats) -> Floats:
        """The tail is exponential, with a mean that rests on so few errors that it has to widen."""
        prior, windows = self._prior, self.windows
        by_risk = _tail_factors(
            self._tail_and_risk,
            float(min(windows, _MEMORY) + prior.windows),
            float(prior.firmness),
            windows,
        )
        widening = (1 + prior.widening / (1 + windows / 10)) ** 2
        unseen = prior.unseen / (1 + windows / 3)
        found: Floats = _safety(self._state, mean, self._square, by_risk, widening, unseen)
        return found

    def _by_series(self, number: float) -> Floats:
        return np.broadcast_to(by_row([number]), self._shape).ravel()

    def _read(self, noted: Floats) -> tuple[Quantities, Quantities]:
        return noted[_SAFETY].reshape(self._shape), noted[_SD].reshape(self._shape)


def _normal_tail(share: float) -> tuple[float, float]:
    """Where that share of a standard normal law begins, and its density there."""
    z = float(-special.ndtri(share))
    return z, math.exp(-z * z / 2) / math.sqrt(math.tau)


@compiled
def _tail_factors(tail_and_risk: Floats, counted: float, firmness: float, windows: float) -> Floats:
    """How many mean excesses the quantile lies past the threshold, and the doubt about it."""
    found = np.empty_like(tail_and_risk)
    for j in range(found.shape[1]):
        tail, risk = tail_and_risk[0, j], tail_and_risk[1, j]
        seen = 3 * tail * counted
        found[0, j] = seen * ((tail / risk) ** (1 / seen) - 1)
        found[1, j] = firmness * (1 + found[0, j]) ** 2 / (windows + 100)
    return found


@compiled
def _for_series(numbers: Floats, count: int) -> Floats:
    """Each row of `numbers` has one value, or one for each column. This has one for each series."""
    found, width = np.empty((len(numbers), count)), numbers.shape[1]
    for row in range(len(numbers)):
        if width == 1:
            found[row] = numbers[row, 0]
        else:
            for i in range(count):
                found[row, i] = numbers[row, i % width]
    return found


@compiled
def _squared_size(mean: Any, usual: Any) -> Any:
    """Never 0, since a window can have an error where nothing was forecast."""
    return np.maximum(mean, 0.0) + 0.1 * np.maximum(usual, 0.0) + 0.3


@compiled
def _safety(
    state: Floats,
    mean: Floats,
    squares: Floats,
    by_risk: Floats,
    widening: float,
    unseen: float,
) -> Floats:
    """The quantile leaves its prior only by as much as chance does not explain."""
    numbers = _for_series(by_risk, len(mean))
    beyond, doubt = numbers[0], numbers[1]
    noted = np.empty((5, len(mean)))
    safety, sd, size, usual = noted[_SAFETY], noted[_SD], noted[_SIZE], state[_USUAL]
    threshold, excess, correction = state[_THRESHOLD], state[_EXCESS], state[_CORRECTION]
    first_threshold, first_excess = state[_FIRST_THRESHOLD], state[_FIRST_EXCESS]
    for i in range(len(mean)):
        size[i] = _squared_size(mean[i], usual[i])
        rare = unseen * max(1 - max(mean[i], usual[i]), 0.0)
        sd[i] = np.sqrt(size[i] * max(squares[i], 0.0) * widening + rare)
    for i in range(len(mean)):
        first = first_threshold[i] + first_excess[i] * beyond[i]
        gap = threshold[i] + excess[i] * beyond[i] + correction[i] - first
        quantile = first + gap * gap * gap / (gap * gap + (doubt[i] if gap > 0 else 2 * doubt[i]))
        safety[i] = sd[i] * quantile - min(sd[i], 0.5)  # rounding up will add half a unit
    return noted


@compiled
def _note(state: Floats, noted: Floats, mean: Floats, known: Floats) -> None:
    """No order is taken back, so a window is covered by the highest level there has been."""
    usual, held = state[_USUAL], state[_HELD]
    safety, expected, covered = noted[_SAFETY], noted[_EXPECTED], noted[_COVERED]
    for i in range(len(mean)):
        usual[i] += 0.02 * (mean[i] - usual[i])
    for i in range(len(mean)):
        expected[i] = known[i] + mean[i]
        held[i] = covered[i] = max(held[i], expected[i] + safety[i])


@compiled
def _learn(
    state: Floats,
    noted: Floats,
    demand: Floats,
    counts: Floats,
    by_risk: Floats,
) -> None:
    """An outlier counts only so far, or one huge order would raise the next tier's still more."""
    numbers = _for_series(by_risk, len(demand))
    idle, tail, risk = numbers[0], numbers[1], numbers[2]
    threshold_gain, excess_gain, correction_gain = numbers[3], numbers[4], numbers[5]
    threshold, excess, correction = state[_THRESHOLD], state[_EXCESS], state[_CORRECTION]
    safety, sd, size, covered = noted[_SAFETY], noted[_SD], noted[_SIZE], noted[_COVERED]
    squares, sizes, count, expected = (
        state[_SQUARES],
        state[_SIZES],
        state[_COUNT],
        noted[_EXPECTED],
    )
    for i in range(len(demand)):
        error = min(abs(demand[i] - expected[i]), 3 * (sd[i] + np.sqrt(size[i])))
        squares[i] += counts[i] * error * error
        sizes[i] += counts[i] * size[i]
        count[i] += counts[i]
    for i in range(len(demand)):
        weight, step = max(counts[i], idle[i]) if sd[i] > 1e-9 else 0.0, max(excess[i], 0.2)
        over = min((demand[i] - covered[i] + safety[i]) / max(sd[i], 1e-9) - threshold[i], 5 * step)
        is_over = counts[i] if over > 0 else 0.0
        is_short = counts[i] if demand[i] > np.ceil(covered[i] - ROUNDING) + ROUNDING else 0.0
        threshold[i] += weight * threshold_gain[i] * step * (is_over - tail[i])
        excess[i] += weight * excess_gain[i] * is_over * (over - excess[i])
        # Batches have next to no excess, and a level just under a batch's size is often short.
        # The threshold sinks for the same reason, and would otherwise be followed too far down.
        correction[i] -= min(correction[i], 0.0) * 0.02 * threshold_gain[i]
        correction[i] += weight * correction_gain[i] * max(step, 1 - step) * (is_short - risk[i])


@compiled
def _block(state: Floats) -> tuple[Floats, Floats]:
    """The mean squared error and the mean squared size since the last call, over the usual one."""
    squares, sizes, count, usual = state[_SQUARES], state[_SIZES], state[_COUNT], state[_USUAL]
    error, size = np.empty(len(count)), np.empty(len(count))
    for i in range(len(count)):
        share = 1 / (max(count[i], 1.0) * _squared_size(usual[i], usual[i]))
        error[i], size[i] = squares[i] * share, sizes[i] * share
        squares[i] = sizes[i] = count[i] = 0.0
    return error, size
