"""What a stock believes before it has seen anything, and so how readily it learns.

The figures were fitted together, on simulated chains and on real sales. `docs/forecasts.md` says
which, and `benchmarks/forecasts.py` shows what a change does.
"""

import math
from typing import NamedTuple


class Candidates(NamedTuple):
    """Smoothers to choose among, slowest first. Each tuple has an entry for each."""

    gammas: tuple[float, ...]  # where its gain settles
    start_steps: tuple[float, ...]  # that its starting value counts for
    odds: tuple[float, ...]  # of its being the right one at the start
    switches: tuple[float, ...]  # the chance at each step that it becomes the right one
    caution: float  # how much an error that all of them share weakens that step's evidence
    rise: float = 2.5  # a step may add about the usual level, and so many usual sds
    recency: float = 1  # the weight of the latest step in what is usual
    jump: float = math.inf  # an error of so many sds, in a steady series, is taken for a jump


class Prior(NamedTuple):
    """What a stock assumes of its forecast and its errors before it has seen any.

    The shape is that of an error over its sd, and its tail is the highest tenth.
    """

    levels: Candidates
    scales: Candidates
    threshold: float  # where the tail begins, as a multiple of where a normal one does
    excess: float  # the tail's mean excess over that, likewise
    skew: float  # what the excess gains for each unit of a window's sd over its mean
    windows: float  # that this shape counts for
    firmness: float  # how far the shape that is seen must depart from it to count
    widening: float  # of the scale, at first
    unseen: float  # the variance, in units, of a sale of something that has hardly sold


_GAMMAS = 0, 0.04, 0.17, 0.5
_SCALE_GAMMAS = 0, 0.03, 0.1

KNOWN_START = Prior(
    Candidates(
        _GAMMAS,
        start_steps=(1000, 7, 3, 1),
        odds=(1, 0.04, 0.02, 0.008),
        switches=(2e-3, 1.3e-4, 1.3e-4, 1.3e-4),
        caution=0.07,
        rise=1,
        recency=0.02,
        jump=5.5,
    ),
    Candidates(_SCALE_GAMMAS, (50, 4, 3), (1, 0.5, 0.15), (1e-2, 1e-3, 1e-3), caution=0.3),
    threshold=1,
    excess=1,
    skew=1,
    windows=100,
    firmness=5,
    widening=0.25,
    unseen=0,
)
"""For a start from the true mean and variance, which it takes much evidence to give up."""

ESTIMATED_START = Prior(
    KNOWN_START.levels._replace(
        start_steps=(20, 7, 3, 1),
        odds=(1, 1.2, 0.7, 0.3),
        switches=(2e-3, 8e-3, 8e-3, 8e-3),
        rise=2.5,
        recency=0.5,
    ),
    Candidates(_SCALE_GAMMAS, (14, 4, 3), (1, 0.4, 0.6), (1e-2, 1e-2, 6e-3), caution=0.3),
    threshold=0.65,
    excess=1.7,
    skew=0.05,
    windows=50,
    firmness=0.7,
    widening=0.04,
    unseen=2.5,
)
"""For a start from a history or from the user's word. Real sales drift, and have heavy tails."""
