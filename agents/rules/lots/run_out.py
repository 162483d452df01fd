"""The end of a product's demand, as probabilities."""

import numpy as np

from ....network.fields import Quantities


def hazards(gone: Quantities) -> Quantities:
    """From P(ended by each date), down the first axis, to P(ends by the next | not yet ended)."""
    alive = 1 - gone[:-1]
    ending = np.divide(np.diff(gone, axis=0), alive, out=np.ones_like(alive), where=alive > 0)
    probabilities: Quantities = ending.clip(0, 1)
    return probabilities
