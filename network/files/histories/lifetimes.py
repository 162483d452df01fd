"""When each series starts and stops, as against periods in which it merely sold nothing."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

Mask = NDArray[np.bool_]
_CHANCE = 1e-4  # low, since a file may have thousands of slow items
_FEWEST_SALES = 5


def first_to_last(recorded: Mask) -> Mask:
    """Periods x items: whether a period lies from an item's first record to its last."""
    return np.logical_or.accumulate(recorded) & np.logical_or.accumulate(recorded[::-1])[::-1]


def likely_lifetimes(recorded: Mask) -> Mask:
    """As `first_to_last`, for a file that leaves out its zeros.

    A silence at either end then counts only if it is too long for chance: n records that fall
    anywhere among T periods all miss the first k with a chance of C(T - k, n) / C(T, n).
    """
    periods, count = len(recorded), recorded.sum(axis=0)

    def silence(recorded: Mask) -> NDArray[np.intp]:
        length = recorded.argmax(axis=0)
        rest = periods - length
        chance = gammaln(rest + 1) - gammaln(rest - count + 1)
        chance -= gammaln(periods + 1) - gammaln(periods - count + 1)
        return length * ((chance < np.log(_CHANCE)) & (count >= _FEWEST_SALES))

    place = np.arange(periods)[:, None]
    return (place >= silence(recorded)) & (place < periods - silence(recorded[::-1]))
