"""From what was booked to whole units of demand: returns and decimals."""

import numpy as np
from numpy.typing import NDArray

from ..tables.numbers import without_noise


def netted(sales: NDArray[np.float64]) -> NDArray[np.float64]:
    """Periods x items with none below 0, and each item's total kept unless that is below 0.

    What a period's returns exceed its sales by comes off the latest sales before it, since those
    are what came back. Where there are none, it comes off the next.
    """
    so_far = np.minimum.accumulate(sales.cumsum(axis=0)[::-1])[::-1].clip(0)
    return np.where((sales < 0).any(axis=0), np.diff(so_far, axis=0, prepend=0), sales)


def rounded(sales: NDArray[np.float64]) -> NDArray[np.int64]:
    """Whole units, with each remainder carried to the next period, so that totals are kept."""
    sales = without_noise(sales)
    whole = np.floor(sales)
    carried = np.floor((sales - whole).cumsum(axis=0).round(9) + 0.5)
    return (whole + np.diff(carried, axis=0, prepend=0)).astype(np.int64)
