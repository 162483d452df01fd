"""Turn a day's counts into independent standard normal scores, however rare a variant is."""

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ....network.fields import Floats
from .mix_smoother import over_variants

_NEARLY_NORMAL = 15  # expected cars per unit of dispersion, past which a square root is enough
_SMALLEST_TAIL = 1e-15


def normal_scores(counts: Floats, shares: Floats, dispersion: Floats, uniforms: Floats) -> Floats:
    """A score for each variant but the last, given the counts of the variants before it.

    Under a (Dirichlet-)multinomial these conditional counts are independent (beta-)binomials. Each
    is placed within the step of its distribution function by `uniforms`, and mapped to a normal.
    """
    cars = np.cumsum(counts[::-1], axis=0)[::-1]
    mass = np.maximum(np.cumsum(shares[::-1], axis=0)[::-1][:-1], 1e-300)
    correlation = np.clip((dispersion - 1) / np.maximum(cars[0] - 1, 1), 0, 0.99)
    trials, count, share = cars[:-1], counts[:-1], shares[:-1] / mass
    ratio = 1 + np.maximum(trials - 1, 0) * correlation / (mass * (1 - correlation) + correlation)
    major = share > 0.5
    count, share = np.where(major, trials - count, count), np.where(major, 1 - share, share)

    # The sine of the difference of arcsines, corrected to first order in its mean and variance.
    seen = np.clip((count + uniforms - 0.5) / np.maximum(trials, 1), 0, 1)
    scores = (
        2 * np.sqrt(trials / ratio) * (np.sqrt(seen * (1 - share)) - np.sqrt(share * (1 - seen)))
    )
    few = trials * share < _NEARLY_NORMAL * ratio
    spread = np.sqrt(np.where(few, 1, trials * share * (1 - share) / ratio))
    skew = 1 - 2 * share
    scores = (scores + skew / (4 * spread)) / np.sqrt(1 + (13 + 9 * skew**2) / (48 * spread**2))
    if few.any():
        below = _distribution(count[few], trials[few], share[few], ratio[few], uniforms[few])
        scores[few] = special.ndtri(np.clip(below, _SMALLEST_TAIL, 1 - _SMALLEST_TAIL))
    return np.where(major, -scores, scores)


def _distribution(
    count: Floats, trials: Floats, share: Floats, ratio: Floats, uniforms: Floats
) -> Floats:
    """P(X < count) + u P(X = count): exact for a binomial, else from a law of the same moments."""
    mean = np.maximum(trials * share, 1e-300)
    index = ratio * (1 - share)  # variance over mean
    index = np.where(abs(index - 1) < 1e-9, 1 - 1e-9, index)
    size = mean / abs(index - 1)
    wide = index > 1

    def up_to(last: Floats) -> Floats:
        first = np.where(wide, size, size - last)  # negative binomial, or binomial
        inside = special.betainc(
            np.maximum(first, 1e-300), np.maximum(last, 0) + 1, np.where(wide, 1 / index, index)
        )
        return np.where(last < 0, 0, inside)

    below = (1 - uniforms) * up_to(count - 1) + uniforms * up_to(count)
    # A large share is bounded above, which a beta law respects and a negative binomial does not.
    if (bounded := wide & (share > 0.08) & (mean > 3)).any():
        steps = trials[bounded] + 1
        centre = (mean[bounded] + 0.5) / steps
        variance = (mean[bounded] * index[bounded] + 1 / 12) / steps**2
        weight = centre * (1 - centre) / variance - 1
        below[bounded] = special.betainc(
            centre * weight, (1 - centre) * weight, (count + uniforms)[bounded] / steps
        )
    return below


class Dither:
    """Uniform numbers hashed from each replication's own past counts.

    So a detector needs no random stream, and the same counts always give the same alarms.
    """

    def __init__(self, variants: int, replications: int) -> None:
        self._keys = _scramble(np.arange(1, variants + 1, dtype=np.uint64))[:, None]
        self._state = np.zeros(replications, dtype=np.uint64)

    def draw(self, counts: Floats, active: NDArray[np.bool_]) -> Floats:
        """Today's numbers, one for each variant but the last. They move on only where `active`."""
        today = over_variants(_scramble(counts.astype(np.uint64) + self._keys))
        self._state = np.where(active, _scramble(self._state + today), self._state)
        bits = _scramble(self._state ^ self._keys[:-1]) >> np.uint64(12)
        return (bits + 0.5) / 2.0**52


def _scramble(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The output function of SplitMix64."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


class ErrorScale:
    """Rescales scores by their own past spread, for a mix that varies otherwise than stated."""

    _PRIOR_DAYS = 5  # what the stated dispersion is worth
    _LARGEST_SQUARE = 16  # keeps a real change from passing for noise

    def __init__(self, variants: int, replications: int) -> None:
        self.variance = np.ones((variants, replications))
        self._days = np.zeros(replications)

    def studentise(
        self, scores: Floats, order: NDArray[np.intp], active: NDArray[np.bool_]
    ) -> Floats:
        """Student's t of each score, mapped to a normal by Wallace's approximation."""
        variance, weight = self.variance[order[:-1]], self._PRIOR_DAYS + self._days
        freedom = weight**2 / np.maximum(self._days, 1e-3)  # Satterthwaite: the prior is not noisy
        squares = scores**2 / variance
        normal = np.sqrt(freedom * special.log1p(squares / freedom))
        step = active / (weight + 1)
        self.variance[order[:-1]] *= 1 + step * (np.minimum(squares, self._LARGEST_SQUARE) - 1)
        self.variance[order[-1]] = self.variance[order[-2]]
        self._days += active
        return np.sign(scores) * normal * (8 * freedom + 1) / (8 * freedom + 3)
