"""Gymnasium's spaces for some seats together."""

from collections.abc import Sequence

import numpy as np
from gymnasium.spaces import Box

from .controlled import ControlledNetwork

_FINITE = float(np.finfo(np.float32).max)  # no figure has a bound of its own


def spaces_of(network: ControlledNetwork, sites: Sequence[str]) -> tuple[Box, Box]:
    """Those of the observation and of the action."""
    size = sum(network.seats[site].size for site in sites)
    return Box(-_FINITE, _FINITE, (size,), np.float32), Box(*network.bounds(sites))
