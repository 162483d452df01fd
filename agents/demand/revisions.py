"""Late revisions of a firm schedule."""

import numpy as np

from ...network.fields import Quantities
from ...network.laws.mix import Mix


def redrawn(
    counts: Quantities, products: int, law: Mix, share: float, uniforms: Quantities
) -> Quantities:
    """The same day, in which each product has drawn its variant again with the chance `share`.

    The two days are alike in law, so either can be the provisional one. `uniforms` has two rows for
    each variant and one more. The products beyond `counts` are those without an option.
    """
    variants = len(counts)
    taken = _binomial(uniforms[:variants], counts, share)
    left, mass = taken.sum(axis=0), 1.0
    if variants == 1:
        left = left + _binomial(uniforms[-1], products - counts[0], share)
    result = counts - taken
    for row, chance in enumerate(law.shares):
        given = _binomial(uniforms[variants + row], left, chance / max(mass, 1e-300))
        result[row] += given
        left, mass = left - given, mass - chance
    return result


def _binomial(uniforms: Quantities, trials: Quantities, chance: float) -> Quantities:
    """By inversion, so that a replication uses the same random numbers whatever its counts."""
    from scipy import stats

    if chance > 1 - 1e-9 or chance <= 0:
        return trials * float(chance > 0)
    drawn: Quantities = np.maximum(stats.binom.ppf(uniforms, trials, chance), 0)
    return drawn
