"""What a whole history says of its mix: dispersion, the best gamma, and the changes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ....network.fields import Floats

_GAMMAS = np.arange(1, 101) / 100
_SHORTEST_STRETCH = 3
_FEWEST_EXPECTED = 5


@dataclass(frozen=True, slots=True)
class Shift:
    """A lasting change of level that was found in a history."""

    period: int  # index of the first period at the new level
    column: int  # the one that moved most surely
    before: float
    after: float


def dispersion(counts: NDArray[np.int64]) -> Floats:
    """Each item's variance around its share p, over a multinomial's: n (x - p)² / p (1 - p).

    Counts are periods x items, with two periods or more and none empty.
    """
    volumes = counts.sum(axis=1, keepdims=True)
    mix = counts.sum(axis=0) / counts.sum(dtype=float)
    squares = (volumes * (counts / volumes - mix) ** 2).sum(axis=0) / (len(counts) - 1)
    return np.divide(squares, mix * (1 - mix), out=np.full(len(mix), np.nan), where=mix % 1 > 0)


def successive_variance(values: Floats, weights: Floats) -> Floats:
    """Variance at unit weight from the differences of neighbours, which drift hardly touches."""
    noise = 1 / weights[1:] + 1 / weights[:-1]
    return (np.diff(values, axis=0) ** 2 / noise[:, None]).mean(axis=0)


def best_gamma(values: Floats) -> float:
    """The smoothing weight, in hundredths, with the least squared errors one period ahead.

    Camisullis, Giard and Mendy-Bilek (2011), section 3.2. The smoother starts from the mean of the
    first periods, since starting from a single noisy one would favour a large weight.
    """
    start = min(10, max(len(values) // 4, 1))
    levels = np.tile(values[:start].mean(axis=0), (len(_GAMMAS), 1))
    losses = np.zeros(len(_GAMMAS))
    for observed in values[start:]:
        errors = observed - levels
        losses += (errors**2).sum(axis=1)
        levels += _GAMMAS[:, None] * errors
    return float(_GAMMAS[losses.round(12).argmin()])


def find_shifts(values: Floats, weights: Floats, risk: float, *, shares: bool) -> list[Shift]:
    """Lasting changes of level in periods x columns, by binary segmentation.

    A stretch is cut where some column's two-sample t is largest, if that passes a Bonferroni limit
    over all cuts and columns. So a steady history shows a change with a chance below `risk`.
    """
    cuts: dict[int, int] = {}
    stretches = [(0, len(values))]
    while stretches:
        first, end = stretches.pop()
        if end - first < 2 * _SHORTEST_STRETCH:
            continue
        scores = _cut_scores(values[first:end], weights[first:end], shares)
        at, column = np.unravel_index(scores.argmax(), scores.shape)
        freedom = 2 * (end - first - 1) / 3  # of a variance from successive differences
        if scores.max() > -special.stdtrit(freedom, risk / (2 * len(values) * values.shape[1])):
            cut = first + int(at) + 1
            cuts[cut] = int(column)
            stretches += [(first, cut), (cut, end)]
    edges = [0, *sorted(cuts), len(values)]

    def level(first: int, end: int, column: int) -> float:
        return float(np.average(values[first:end, column], weights=weights[first:end]))

    return [
        Shift(cut, cuts[cut], level(first, cut, cuts[cut]), level(cut, end, cuts[cut]))
        for first, cut, end in zip(edges, edges[1:], edges[2:], strict=False)
    ]


def _cut_scores(values: Floats, weights: Floats, shares: bool) -> Floats:
    """|t| of the difference between the two sides of each cut, by column."""
    mean = np.average(values, axis=0, weights=weights)
    departures = (values - mean) * weights[:, None]
    left = np.cumsum(weights)[:-1, None]
    right = weights.sum() - left
    explained = np.cumsum(departures, axis=0)[:-1] ** 2 * (1 / left + 1 / right)
    within = ((departures * (values - mean)).sum(axis=0) - explained) / (len(values) - 2)
    variance = np.minimum(within, successive_variance(values, weights))
    least = mean * (1 - mean) if shares else 1 / 12  # a multinomial's, or that of rounding
    scores = np.sqrt(explained / np.maximum(np.maximum(variance, least), 1e-300))
    if shares:  # too few cars for a normal approximation
        scores *= np.minimum(left, right) * least**2 >= _FEWEST_EXPECTED * np.maximum(
            variance, least
        )
    scores[: _SHORTEST_STRETCH - 1] = scores[1 - _SHORTEST_STRETCH :] = 0
    return scores
