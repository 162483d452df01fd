"""Mixes to experiment on, and random sequences of cars drawn from them."""

import numpy as np
from numpy.typing import NDArray

LEAST_SHARE = 0.005


def geometric_shares(variants: int, spread: float) -> NDArray[np.float64]:
    """Shares p_i = a * k^(i - 1) + 0.005 that sum to 1, where k = `spread`; 1 makes them equal.

    Camisullis and Giard (2008), figure 6.
    """
    falling = spread ** np.arange(variants, dtype=float)
    return falling / falling.sum() * (1 - variants * LEAST_SHARE) + LEAST_SHARE


def draw_sequence(
    shares: NDArray[np.float64], cars: int, batch_size: int, seed: int
) -> NDArray[np.int64]:
    """Independent cars. The first few leave each variant's open batch as in steady state.

    Without them a rare variant would need a very long warm-up. Leave them out of any statistic:
    there are fewer than variants × batch size.
    """
    random = np.random.default_rng(seed)
    opening = np.repeat(np.arange(len(shares)), random.integers(batch_size, size=len(shares)))
    sequence = random.choice(len(shares), size=cars, p=shares)
    sequence[: len(opening)] = opening[:cars]
    return sequence
