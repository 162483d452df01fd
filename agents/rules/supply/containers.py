"""Orders in whole containers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def round_to_containers(need: ArrayLike, container: ArrayLike, slack: ArrayLike) -> NDArray:
    """Round down where the shortfall is within `slack` (R - R_beta), and up elsewhere.

    Camisullis, Giard and Mendy-Bilek (2011), equation 7. The arguments broadcast.
    """
    shortfall = np.mod(need, container)
    return np.subtract(need, shortfall) + np.multiply(container, np.greater(shortfall, slack))
