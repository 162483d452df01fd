"""The arithmetic of `weighted_sum`: a product of spectra, on a window round the mean."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Protocol
from weakref import ref

import numpy as np
from numpy.typing import NDArray

from ..fields import Floats


class Tabulated(Protocol):
    """What convolution reads of a `Distribution`."""

    @property
    def start(self) -> int:
        """The smallest value."""

    @property
    def end(self) -> int:
        """The largest value."""

    @property
    def step(self) -> int:
        """The distance between neighbouring values."""

    @property
    def pmf(self) -> Floats:
        """The probability of each value."""

    @property
    def mean(self) -> float:
        """The expected value."""

    @property
    def variance(self) -> float:
        """The expected squared deviation from the mean."""


Term = tuple[Tabulated, float, int]
Spectrum = NDArray[np.complex128]

EXACT_POINTS = 2**16
MOST_POINTS = 2**20
_POINTS_PER_SD = 1024
_MARGIN = 32  # cells on each side of the window, for the ripples of an inexact grid
_LOG_TAIL = math.log(1e-16)  # what may lie outside the window, on each side
_LOW_FREQUENCIES = 1024
_RATES = np.outer([-1, 1], 2 ** np.arange(-14, 5, 0.5)).ravel()  # for tail bounds, per sd


def convolve(terms: Sequence[Term]) -> tuple[Floats, Floats]:
    """The values of the sum, rounded up, and their probabilities."""
    least = math.fsum(law.start * weight * count for law, weight, count in terms)
    random = [term for term in terms if len(term[0].pmf) > 1]
    if not random:
        return _round_up(np.array([least])), np.ones(1)
    # The widest term goes first, since it leaves the fewest frequencies for the others.
    random.sort(key=_variance, reverse=True)
    sd = math.sqrt(sum(map(_variance, random)))
    span = math.fsum((law.end - law.start) * weight * count for law, weight, count in random)
    low, high = _window(random, sd)
    low, high = max(low, 0), min(high, span)
    step = _step(random, sd, high - low)
    first = math.floor(low / step) - _MARGIN
    cells = math.ceil(high / step) + _MARGIN - first
    size = 1 << cells.bit_length()
    mass = np.roll(np.fft.irfft(_product(random, step, size), size), -(first % size))[:cells]
    offsets = np.clip((first + np.arange(cells)) * step, 0, math.ceil(span / step - 1e-6) * step)
    values = _round_up(least + offsets)
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    return values[starts], _without_ripples(np.add.reduceat(mass, starts))


def common_unit(weights: Iterable[float]) -> float:
    """The largest number of which all weights are whole multiples, or 0 if there is none."""
    numerator, denominator = 0, 1
    for weight in set(weights):
        fraction = _fraction(weight)
        if fraction is None:
            return 0.0
        numerator = math.gcd(numerator, fraction.numerator)
        denominator = math.lcm(denominator, fraction.denominator)
    return numerator / denominator


def split_between_neighbours(positions: Floats, mass: Floats) -> Floats:
    """Put mass on the points 0, 1, 2, ... on either side of each position, keeping the mean."""
    below = np.floor(positions).astype(np.int64)
    above = mass * (positions - below)
    places, parts = np.concatenate([below, below + 1]), np.concatenate([mass - above, above])
    return np.bincount(places[parts != 0], parts[parts != 0]).astype(float, copy=False)


@lru_cache(maxsize=4096)
def _fraction(weight: float) -> Fraction | None:
    fraction = Fraction(float(weight)).limit_denominator(10**6)
    return fraction if math.isclose(fraction, weight, rel_tol=1e-14) else None


def _variance(term: Term) -> float:
    law, weight, count = term
    return law.variance * weight**2 * count


def _round_up(values: Floats) -> Floats:
    """Round up, but not what only floating point puts above a whole number, as 0.07 * 100."""
    return np.ceil(values - np.minimum(1e-9 + 1e-14 * np.abs(values), 0.01))


def _step(terms: Sequence[Term], sd: float, width: float) -> float:
    unit = common_unit(weight * law.step for law, weight, _ in terms)
    if width <= unit * EXACT_POINTS:
        return unit
    # Powers of two, so that different sums meet the same grids and share their spectra.
    step = max(
        2.0 ** math.floor(math.log2(sd / _POINTS_PER_SD)),
        2.0 ** math.ceil(math.log2(width / (MOST_POINTS - 4 * _MARGIN))),
    )
    return max(step, unit)


def _window(terms: Sequence[Term], sd: float) -> tuple[float, float]:
    """Bounds on the sum above its least value, by Chernoff: P(X > x) <= exp(K(t) - t x)."""
    rates = _RATES / sd
    cumulants, mean = np.zeros_like(rates), 0.0
    for law, weight, count in terms:
        # K is convex, so interpolation errs on the safe side.
        cumulants += count * np.interp(rates * weight, *_cumulant_table(ref(law)))
        mean += (law.mean - law.start) * weight * count
    bounds = mean + (cumulants - _LOG_TAIL) / rates
    return float(bounds[rates < 0].max()), float(bounds[rates > 0].min())


# The caches hold weak references, so that they keep no law alive. Together they stay under 90 MB.
@lru_cache(maxsize=4096)
def _cumulant_table(reference: ref[Tabulated]) -> tuple[Floats, Floats]:
    """Rates t, and K(t) = log E[exp(t (X - mean))] or a little more."""
    law = reference()
    assert law is not None
    pooled = math.ceil(len(law.pmf) / 512)
    mass = split_between_neighbours(np.arange(len(law.pmf)) / pooled, law.pmf)
    deviations = np.flatnonzero(mass) * float(pooled * law.step) - (law.mean - law.start)
    rates = np.append(2 ** np.arange(-16, 16, 0.5), 1e30) / (law.end - law.start)
    rates = np.concatenate([-rates[::-1], [0], rates])
    exponents = np.outer(rates, deviations) + np.log(mass[mass > 0])
    top = exponents.max(axis=1)
    # What lies far below the top adds nothing to the sum, and is slow to underflow.
    return rates, top + np.log(np.exp(np.maximum(exponents - top[:, None], -100)).sum(axis=1))


def _product(terms: Sequence[Term], step: float, size: int) -> Spectrum:
    """The spectrum of the sum. A frequency is dropped once it has faded, as it cannot return."""
    kept = np.arange(size // 2 + 1)
    product = np.ones(len(kept), dtype=complex)
    whole_spectrum = _kept_spectrum if size <= EXACT_POINTS else _spectrum
    for law, weight, count in terms:
        transform = _low_spectrum if kept[-1] < _LOW_FREQUENCIES else whole_spectrum
        product *= _power(transform(ref(law), weight * law.step / step, size)[kept], count)
        matters = np.abs(product) > 1e-18
        kept, product = kept[matters], product[matters]
    spectrum = np.zeros(size // 2 + 1, dtype=complex)
    spectrum[kept] = product
    return spectrum


def _power(spectrum: Spectrum, count: int) -> Spectrum:
    """By squaring, which on long arrays is several times faster than numpy's complex power."""
    if len(spectrum) < 128:
        return spectrum**count
    result = spectrum
    for bit in bin(count)[3:]:
        result = result * result * spectrum if bit == "1" else result * result
    return result


def _spectrum(reference: ref[Tabulated], stride: float, size: int) -> Spectrum:
    """The transform of a law whose points lie `stride` cells apart, on a circle of `size` cells.

    A point between cells is shared among the nearest three by quadratic interpolation. That keeps
    the variance too, whereas sharing between two would widen the sum a little with every draw.
    """
    law = reference()
    assert law is not None
    points = np.flatnonzero(law.pmf)
    mass = law.pmf[points]
    if math.isclose(stride, round(stride), rel_tol=1e-13):
        cells = np.bincount(points * round(stride) % size, mass, size)
    else:
        nearest = np.rint(points * stride)
        gap = points * stride - nearest
        index = nearest.astype(np.int64) % size
        cells = np.bincount(index, mass * (1 - gap**2), size)
        cells += np.roll(np.bincount(index, mass * gap * (gap + 1) / 2, size), 1)
        cells += np.roll(np.bincount(index, mass * gap * (gap - 1) / 2, size), -1)
    spectrum = np.fft.rfft(cells)
    return spectrum / spectrum[0].real


_kept_spectrum = lru_cache(maxsize=64)(_spectrum)


@lru_cache(maxsize=3072)
def _low_spectrum(reference: ref[Tabulated], stride: float, size: int) -> Spectrum:
    return _spectrum(reference, stride, size)[:_LOW_FREQUENCIES].copy()


def _without_ripples(mass: Floats) -> Floats:
    """Remove negative mass by sorting the tail sums. Clipping it would add to every risk."""
    # They are nearly in order, which a stable sort is quick to see.
    above = np.clip(np.sort(np.cumsum(mass[:0:-1]), kind="stable"), 0, 1)
    return np.diff(above, prepend=0.0, append=1.0)[::-1]
