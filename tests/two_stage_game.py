"""The exact costs in the example `two-owners`, the game of Cachon and Zipkin (1999)."""

from functools import cache

import numpy as np
from scipy.stats import poisson

GAME = "two-owners"
CONTRACT = "links.road.contract"
LEVELS = "plants.retailer.policy.level", "plants.supplier.policy.level"
ALIGNING = {"holding_share": 0.5, "backlog_share": 0.5, "late_penalty": 0.3772}

_UNITS = np.arange(90)
_TWO_DAYS = poisson.pmf(_UNITS, 20)


@cache
def _means(retailer, supplier):
    owed = np.maximum(_UNITS - supplier, 0)
    net, chance = retailer - owed[:, None] - _UNITS, np.outer(_TWO_DAYS, _TWO_DAYS)
    held, short = ((np.maximum(sign * net, 0) * chance).sum() for sign in (1, -1))
    return held, short, np.maximum(supplier - _UNITS, 0) @ _TWO_DAYS, owed @ _TWO_DAYS


def costs(levels, holding_share=0, backlog_share=0, late_penalty=0):
    """The retailer's and the supplier's."""
    held, short, upstream, owed = _means(*levels)
    paid = holding_share * held + backlog_share * 5 * short + late_penalty * owed
    return np.array([held + 5 * short - paid, 0.5 * upstream + paid])


def regrets(levels, **terms):
    """The share by which each owner's cost exceeds that of its best reply."""
    retailer, supplier = levels
    best = (
        min(costs((other, supplier), **terms)[0] for other in range(60)),
        min(costs((retailer, other), **terms)[1] for other in range(60)),
    )
    return costs(levels, **terms) / best - 1
