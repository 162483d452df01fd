import numpy as np
import pytest
from scipy import stats

from tierflow.agents.rules.levels.demand_laws import (
    capacity_shortfall,
    resulting_lead_time,
    station_terms,
    with_defects,
)
from tierflow.agents.rules.supply.containers import round_to_containers
from tierflow.network.errors import InputError
from tierflow.network.laws.distribution import Distribution, weighted_sum

SHARES, WEIGHTS = np.array([0.54, 0.05, 0.41]), np.array([4, 6, 0])
DRAW_VARIANCE = SHARES @ WEIGHTS**2 - (SHARES @ WEIGHTS) ** 2


def station(*arguments, **settings):
    return weighted_sum(station_terms(*arguments, **settings))


def assert_matches_sample(law, sample):
    for risk in (0.5, 0.1, 0.01, 0.001):
        level = law.quantile(risk)
        error = (risk / len(sample)) ** 0.5
        assert np.mean(sample > level) == pytest.approx(law.risk(level), abs=4 * error)


def test_a_part_that_every_variant_uses_has_constant_demand():
    assert station(962, [0.54, 0.46], [4, 4], 3).values.tolist() == [962 * 12]


def test_three_weights_match_the_multinomial_at_a_risk_of_1e_9():
    volume = 962 * 12
    law = station(962, SHARES, WEIGHTS, 12)
    level, sixes = law.quantile(1e-9), np.arange(volume + 1)
    fours_exceed = stats.binom.sf((level - 6 * sixes) // 4, volume - sixes, 0.54 / 0.95)
    expected = stats.binom.pmf(sixes, volume, 0.05) @ fours_exceed
    assert law.risk(level) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("weights", [[0, 3, 3], [0.5, 1, 2.5]])
def test_a_dispersed_station_matches_the_dirichlet_multinomial(weights):
    counts = np.array([(a, b, 12 - a - b) for a in range(13) for b in range(13 - a)])
    mass = stats.dirichlet_multinomial.pmf(counts, SHARES * (12 - 3) / (3 - 1), 12)
    law = station(12, SHARES, weights, dispersion=3)
    assert [law.risk(level) for level in range(37)] == pytest.approx(
        [mass[counts @ weights > level].sum() for level in range(37)], abs=1e-12
    )


def test_a_large_dispersed_station_matches_a_sample():
    rng = np.random.default_rng(1)
    mixes = rng.dirichlet(SHARES * (12_000 - 50) / 49, 200_000)
    law = station(12_000, SHARES, WEIGHTS, dispersion=50)
    assert law.variance == pytest.approx(50 * 12_000 * DRAW_VARIANCE)
    assert_matches_sample(law, rng.multinomial(12_000, mixes) @ WEIGHTS)


@pytest.mark.parametrize("rate", [1e-4, 0.01, 0.8])
def test_the_rejects_of_a_firm_quantity_are_negative_binomial(rate):
    law = with_defects(Distribution.constant(0), rate, firm=Distribution.constant(500))
    assert law.quantile(1e-9) == stats.nbinom(500, 1 - rate).isf(1e-9)


@pytest.mark.parametrize(("mean", "days"), [(0.3, 1), (25_000, 700)])
def test_defects_give_the_moments_of_a_compound_law(mean, days):
    demand = weighted_sum([(Distribution.from_scipy(stats.poisson(mean)), 1, days)])
    law, total = with_defects(demand, 0.2), mean * days
    assert (law.mean, law.variance) == pytest.approx((total / 0.8, total * 1.2 / 0.64), rel=1e-5)


@pytest.mark.parametrize("interval", [1, 2, 9])
def test_shipments_wait_for_those_before_them(interval):
    sent = interval * np.arange(200_000)
    drawn = np.random.default_rng(1).choice([1, 4, 9], len(sent), p=[0.6, 0.3, 0.1])
    law = resulting_lead_time(Distribution.from_table([1, 4, 9], [0.6, 0.3, 0.1]), interval)
    waited = np.maximum.accumulate(sent + drawn) - sent
    assert law.pmf == pytest.approx(np.bincount(waited)[1:] / len(sent), abs=0.01)


@pytest.mark.parametrize("up", [0.1, 0.4975, 0.499999])
def test_the_shortfall_of_a_simple_walk_is_geometric(up):
    law = capacity_shortfall(Distribution.from_table([0, 2], [1 - up, up]), 1)
    ratio = up / (1 - up)
    level = law.quantile(1e-9)
    assert law.mean == pytest.approx(ratio / (1 - ratio), rel=1e-4)
    assert law.risk(level) == pytest.approx(ratio ** (level + 1), rel=1e-3, abs=0)


def test_the_shortfall_is_stationary_half_a_percent_above_the_mean():
    demand = Distribution.from_scipy(stats.poisson(200))
    law = capacity_shortfall(demand, 201)
    following = weighted_sum([(law, 1, 1), (demand, 1, 1)])
    for level in (0, 10, 500, 2000):
        assert following.risk(level + 201) == pytest.approx(law.risk(level), rel=1e-5)


def test_a_capacity_at_the_mean_is_refused():
    with pytest.raises(InputError, match="does not exceed the mean"):
        capacity_shortfall(Distribution.from_scipy(stats.poisson(200)), 200)


def test_containers_round_down_only_within_the_slack():
    rounded = round_to_containers([[0, 186, 187], [5, 6, 7]], [[18], [1]], [[6], [0]])
    assert rounded.tolist() == [[0, 180, 198], [5, 6, 7]]
