"""The characteristic function of a day's law, by formula, so that no table of it is needed."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from .convolution import Spectrum
from .distribution import Distribution
from .families import Law, NegativeBinomial, Normal, Poisson
from .mix import Mix


class NoFormulaError(Exception):
    """A dispersed mix has no formula, nor one table for all weights."""


def log_transform(law: Law | Mix | Distribution, weights: Sequence[float], s: Spectrum) -> Spectrum:
    """log E[exp(s X)] for the day's weighted count X, where no s has a positive real part."""
    if isinstance(law, Mix):
        if law.dispersion != 1:
            raise NoFormulaError
        pairs = zip(weights, law.shares, strict=True)
        one = sum((share * special.expm1(w * s) for w, share in pairs if w), np.zeros_like(s))
        return law.volume * _log1p(one)
    s = weights[0] * s
    if isinstance(law, Poisson):
        return np.asarray(law.mean * special.expm1(s))
    if isinstance(law, NegativeBinomial):
        excess = law.sd**2 / law.mean - 1
        return -law.mean / excess * _log1p(-excess * special.expm1(s))
    if isinstance(law, Normal) and law.is_wide:
        return _of_normal(law, s)
    return _of_table(law if isinstance(law, Distribution) else law.exact, s)


def _of_normal(law: Normal, s: Spectrum) -> Spectrum:
    """Rounding adds a uniform error. What the cut takes from below 0 lies at 0."""
    s = s.real + 1j * (s.imag - 2 * math.pi * np.rint(s.imag / (2 * math.pi)))
    rounding = np.sinc(s / (2j * math.pi))
    uncut, above = law.mean * s + (law.sd * s) ** 2 / 2, law.mean / law.sd
    if above > 9 and not s.real.any():
        return np.asarray(uncut + np.log(rounding))
    density = math.exp(-(above**2) / 2) / math.sqrt(2 * math.pi) / law.sd
    sold = np.exp(uncut + special.log_ndtr(above + law.sd * s)) * rounding
    return _log(sold + special.ndtr(-above) - s * density / 24)


def _of_table(law: Distribution, s: Spectrum) -> Spectrum:
    """As a polynomial in two steps, which needs few powers however long the table."""
    side = math.ceil(math.sqrt(len(law.pmf)))
    square = np.pad(law.pmf, (0, side * side - len(law.pmf))).reshape(side, side)
    near, far = (np.vander(np.exp(n * law.step * s), side, increasing=True) for n in (1, side))
    rows = np.einsum("ij,kj->ki", square, np.vstack([near.real, near.imag]))
    return law.start * s + _log(((rows[: len(s)] + 1j * rows[len(s) :]) * far).sum(axis=1))


def _log(values: Spectrum) -> Spectrum:
    """Finite even at a zero, so that logarithms can be summed and taken away again."""
    return np.log(np.where(np.abs(values) > 1e-30, values, 1e-30))


def _log1p(values: Spectrum) -> Spectrum:
    return np.asarray(special.log1p(np.where(values == -1, -1 + 1e-16, values)))
