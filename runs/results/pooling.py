"""Ratios of sums over replications, in a form that is treated like any other mean.

Arrays are replications x rows, or replications alone. NaN marks a replication that says nothing,
as one with no demand does of a fill rate.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...agents.measuring.table import ratio
from ..recording.running_sums import SPECK


def filled(values: Any, default: Any = 0) -> Any:
    """The values with `default` for NaN. On small arrays `np.nan_to_num` is far slower."""
    return np.where(np.isnan(values), default, values)


def count_of(values: Any) -> Any:
    """The replications in which each row has a value."""
    return np.add.reduce(~np.isnan(values), axis=0, dtype=int)


def sum_of(values: Any) -> Any:
    """Each row's sum, added up by itself so that its last digit does not depend on other rows."""
    return np.add.reduce(filled(np.ascontiguousarray(np.asarray(values).T)), axis=-1)


def mean_of(values: Any) -> Any:
    """Each row's mean over the replications in which it has a value."""
    return ratio(sum_of(values), count_of(values))


def pooled(above: Any, below: Any) -> Any:
    """Values whose mean is Σ above / Σ below, and whose spread gives that ratio's standard error.

    They are the jackknife's pseudo-values, centred on the ratio. With equal denominators they are
    the replications' own ratios.
    """
    is_known = (below > 0) | (above > 0)
    above, below = np.where(is_known, above, np.nan), np.where(is_known, below, np.nan)
    total = sum_of(below)
    estimate = ratio(sum_of(above), total)
    others = np.where(total > below, total - below, total)
    influences = ratio((count_of(below) - 1) * (above - estimate * below), others)
    return estimate + (influences - mean_of(influences))


def round_the_grand_mean(variances: Any, means: Any) -> Any:
    """Each replication's mean square round the mean of all, from that round its own.

    Its own mean would take away the slow swings, and so bias a short run.
    """
    shifts = means - means[0]
    squares = variances + (shifts - mean_of(shifts)) ** 2
    return np.where(squares <= SPECK**2, 0, squares)


def blend(parts: Sequence[Any], weights: Sequence[float]) -> Any:
    """Values whose mean is the weighted sum of the parts' means, paired by replication.

    A part may have fewer replications than another.
    """
    shape = max(map(len, parts)), *np.shape(parts[0])[1:]
    estimate, influences, is_known = 0.0, np.zeros(shape), np.zeros(shape, dtype=bool)
    for values, weight in zip(parts, weights, strict=True):
        mean = mean_of(values)
        estimate += weight * mean
        influences[: len(values)] += weight * filled(ratio(values - mean, count_of(values)))
        is_known[: len(values)] |= ~np.isnan(values)
    return np.where(is_known, estimate + influences * is_known.sum(axis=0), np.nan)


def gaps_between(values: Any, others: Any) -> Any:
    """The first less the second. What sums in another order leave behind is no difference."""
    gaps = blend([values, others], [1, -1])
    return np.where(np.abs(gaps) <= 1e-12 * np.abs(mean_of(others)), 0, gaps)
