import numpy as np
import pytest
from scipy import stats

from tierflow.network.laws import counts
from tierflow.network.laws.distribution import Distribution

RISKS = [0.5, 0.01, 1e-4, 1e-9]
LAWS = [
    *((counts.poisson, stats.poisson, (mean,)) for mean in (1e-9, 0.3, 12, 4e4)),
    *((counts.binomial, stats.binom, (n, 0.54)) for n in (0, 1, 962, 10**8)),
    *((counts.binomial, stats.binom, (10**8, p)) for p in (0.0, 1e-9, 0.01, 1 - 1e-7, 1.0)),
    *(
        (counts.negative_binomial, stats.nbinom, shape)
        for shape in [(0.01, 0.001), (1, 0.02), (7.5, 0.3), (1e6, 0.999), (2, 1e-5)]
    ),
]


@pytest.mark.parametrize(("ours", "theirs", "parameters"), LAWS)
def test_a_table_is_that_of_scipy(ours, theirs, parameters):
    law, expected = ours(*parameters), Distribution.from_scipy(theirs(*parameters))
    assert (law.start, law.end, law.step) == (expected.start, expected.end, expected.step)
    np.testing.assert_allclose(law.pmf, expected.pmf, rtol=1e-9)
    assert [law.quantile(risk) for risk in RISKS] == [expected.quantile(risk) for risk in RISKS]


@pytest.mark.parametrize("mean", [9e7, 1e8])
def test_a_huge_poisson_law_keeps_its_far_tail(mean):
    law, expected = counts.poisson(mean), Distribution.from_scipy(stats.poisson(mean))
    assert [law.quantile(risk) for risk in RISKS] == [expected.quantile(risk) for risk in RISKS]


@pytest.mark.parametrize(("a", "b"), [(0.01, 0.02), (0.4, 30), (250, 700), (9, 0.3)])
def test_a_beta_binomial_table_is_that_of_scipy(a, b):
    law = counts.beta_binomial(962, a, b, 0, 962)
    np.testing.assert_allclose(law.pmf, stats.betabinom.pmf(law.values, 962, a, b), rtol=1e-9)


@pytest.mark.parametrize("high", [3, 9, 100_000, 10**7])
def test_a_uniform_table_is_that_of_scipy_to_the_bit_since_draws_depend_on_it(high):
    law, expected = counts.uniform(3, high), Distribution.from_scipy(stats.randint(3, high + 1))
    assert np.array_equal(law.values, expected.values)
    assert np.array_equal(law.pmf, expected.pmf)
