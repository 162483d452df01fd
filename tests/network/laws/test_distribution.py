import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tierflow.network.errors import InputError
from tierflow.network.laws.distribution import Distribution, mixture, weighted_sum

DIE = Distribution.from_table(range(1, 7), [1 / 6] * 6)
COIN = Distribution.from_table([0, 1], [0.5, 0.5])


def negative_binomial(mean, sd):
    return stats.nbinom(mean**2 / (sd**2 - mean), mean / sd**2)


def test_a_die_has_its_textbook_moments():
    assert (DIE.mean, DIE.variance) == pytest.approx((3.5, 35 / 12))


def test_the_quantile_may_be_exceeded_with_exactly_the_risk():
    assert [DIE.quantile(risk) for risk in (0, 0.16, 1 / 6, 0.5, 0.99)] == [6, 6, 5, 3, 1]


def test_shortage_and_residual_stock_of_a_die():
    assert (DIE.expected_shortage(4), DIE.residual_stock(4)) == pytest.approx((0.5, 1))


def test_a_law_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        DIE.pmf[0] = 1


def test_no_terms_sum_to_zero():
    assert weighted_sum([]).values.tolist() == [0]


def test_floating_point_does_not_round_a_whole_product_up():
    assert weighted_sum([(Distribution.constant(100), 0.07, 1)]).mean == 7


@pytest.mark.parametrize("risk", [0.05, 1e-4, 1e-9])
@pytest.mark.parametrize(
    ("day", "total"),
    [
        (stats.binom(962, 0.54), stats.binom(962 * 700, 0.54)),
        (stats.poisson(0.01), stats.poisson(7)),
        (stats.poisson(10_000), stats.poisson(7_000_000)),
        (negative_binomial(0.01, 1.3), negative_binomial(7, 1.3 * 700**0.5)),
    ],
)
def test_700_days_match_the_closed_form_far_into_the_tail(day, total, risk):
    law = weighted_sum([(Distribution.from_scipy(day), 1, 700)])
    level = law.quantile(risk)
    # Summed from the pmf, since scipy's Poisson sf is 0.7% off at 1e-9 for a mean of 7 million.
    above = total.pmf(level + np.arange(1, 30_000)).sum()
    assert above <= risk < above + total.pmf(level)
    assert law.risk(level) == pytest.approx(above, rel=1e-3, abs=0)


@pytest.mark.parametrize("risk", [0.05, 1e-4, 1e-9])
def test_a_very_wide_sum_is_right_to_a_thousandth_of_its_sd(risk):
    law = weighted_sum([(Distribution.from_scipy(negative_binomial(25_000, 3000)), 300, 700)])
    total = negative_binomial(25_000 * 700, 3000 * 700**0.5)
    assert law.quantile(risk) == pytest.approx(300 * total.isf(risk), abs=0.3 * total.std())
    assert len(law.pmf) < 70_000


def test_a_coarse_grid_does_not_widen_many_small_draws():
    law = weighted_sum([(Distribution.from_scipy(stats.poisson(1e4)), 300, 9), (COIN, 1, 400_000)])
    assert law.variance == pytest.approx(300**2 * 9e4 + 1e5, rel=1e-7)


def test_a_coarse_grid_keeps_the_weight_of_a_distant_lump():
    law = weighted_sum([(COIN, 1_000_003, 1), (DIE, 1, 1)])
    assert law.risk(500_000) == pytest.approx(0.5)


def test_weights_with_no_common_unit_are_rounded_up_too():
    law = weighted_sum([(DIE, math.sqrt(2), 1), (DIE, math.pi, 1)])
    totals = np.ceil(np.add.outer(math.sqrt(2) * DIE.values, math.pi * DIE.values))
    assert [law.risk(level) for level in range(30)] == pytest.approx(
        [np.mean(totals > level) for level in range(30)], abs=1e-9
    )


tables = st.lists(st.integers(-5, 20), min_size=1, max_size=3)
weights = st.sampled_from([Fraction(n) for n in ("0", "1", "6", "1/3", "0.35")])


@given(st.lists(st.tuples(tables, weights, st.integers(0, 2)), max_size=3))
def test_a_weighted_sum_matches_enumeration(terms):
    draws = [[weight * v for v in table] for table, weight, count in terms for _ in range(count)]
    totals = np.array([math.ceil(sum(draw)) for draw in itertools.product(*draws)])
    law = weighted_sum(
        (Distribution.from_table(table, np.ones(len(table))), float(weight), count)
        for table, weight, count in terms
    )
    for level in {*totals, *(totals - 1)}:
        assert law.risk(level) == pytest.approx(np.mean(totals > level), abs=1e-12)


def test_a_mixture_weighs_the_risks_of_its_parts():
    law = mixture([(DIE, 0.75), (Distribution.constant(10**9), 0.25)])
    assert law.mean == pytest.approx(0.75 * 3.5 + 0.25e9)
    assert mixture([(DIE, 0.75), (COIN, 0.25)]).risk(4) == pytest.approx(0.25)


@pytest.mark.parametrize(
    "call",
    [
        lambda: Distribution.from_table([0.5], [1]),
        lambda: Distribution.from_table([1, 2], [1]),
        lambda: Distribution.from_table([1, 2], [2, -1]),
        lambda: Distribution.from_scipy(stats.poisson(-1)),
        lambda: weighted_sum([(DIE, -1, 1)]),
        lambda: DIE.quantile(5),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
