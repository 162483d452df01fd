"""The default forecast, fed series whose best forecast is known."""

import numpy as np
import pytest

from tierflow.agents.rules.forecasts.auto import Auto

SERIES = 100


def noise(days, sd=10):
    return np.random.default_rng(1).normal(0, sd, (days, 1, SERIES))


def started(mean=100, variance=100):
    forecast = Auto()
    forecast.days_ahead = 3
    forecast.start(np.full((1, SERIES), float(mean)), np.full((1, SERIES), float(variance)))
    return forecast


def forecasts(demand, days=1, **start):
    """What it expects of the next `days`, before each day."""
    forecast, said = started(**start), []
    for day in demand:
        said.append(forecast.total(days))
        forecast.observe(day)
    return np.array(said)


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def test_on_steady_demand_it_is_calmer_than_a_gamma_of_a_hundredth():
    assert rms(forecasts(100 + noise(600))[100:] - 100) < 10 * np.sqrt(0.01 / 1.99)


@pytest.mark.parametrize("alpha", [0.1, 0.3, 0.5])
def test_on_wandering_demand_it_comes_near_the_best_gamma(alpha):
    """Smoothing with alpha is the best forecast of IMA demand, and errs by the shock alone."""
    shocks = noise(800)
    demand = 2000 + shocks + alpha * (np.cumsum(shocks, axis=0) - shocks)
    assert rms((demand - forecasts(demand, mean=2000))[200:]) < 1.05 * 10


def test_it_follows_a_jump_within_days_and_is_then_calm_again():
    means = np.where(np.arange(500) < 200, 100, 180)[:, None, None]
    errors = forecasts(means + noise(500)) - means
    assert rms(errors[205:215]) < 10
    assert rms(errors[400:]) < 1.5


def test_one_huge_order_does_not_multiply_the_level():
    demand = 100 + noise(120)
    demand[100] = 50_000
    said = forecasts(demand)
    assert said.max() < 300
    assert rms(said[115:] - 100) < 10


def wave(period):
    return 1 + 0.4 * np.sin(2 * np.pi * np.arange(period) / period)


@pytest.mark.parametrize(
    ("pattern", "days"),
    [
        ([1, 0.8, 0.8, 1, 1.4, 1.6, 0.4], 300),
        ([1.1, 0.9, 0.9, 1, 1.1], 600),
        (wave(12), 240),
        (wave(52), 520),
        ([1] * 49 + [2, 3, 0.5], 520),
        (wave(365), 2190),
        (wave(364) * np.tile([1, 0.8, 0.8, 1, 1.4, 1.4, 0.6], 52), 2190),
    ],
    ids=["week", "weak week", "months", "weeks", "Christmas", "days", "week and year"],
)
def test_a_pattern_is_not_taken_for_noise(pattern, days):
    means = 100 * np.resize(pattern, days + 2)[:, None, None]
    said = forecasts(means[:days] + noise(days), 3, variance=100 + np.var(means))
    errors = said - (means[:-2] + means[1:-1] + means[2:])
    # Beside the noise of three days, whose sd is 17, this adds an eighth at the most.
    assert rms(errors[days // 2 :]) < 9


@pytest.mark.parametrize("period", [2, 3, 5, 9, 11, 14, 20, 28, 30])
def test_it_foresees_the_days_of_a_periodic_customer(period):
    means = 100 * period * (np.arange(500) % period == 1)[:, None, None]
    said = forecasts(means + noise(500) * (means > 0))
    errors, has_order = (said - means)[300:], means[300:, 0, 0] > 0
    assert rms(errors[has_order]) < 1.1 * 10  # to repeat the last order would err by 10
    assert rms(errors[~has_order]) < 1


@pytest.mark.parametrize("kind", ["independent", "random walk", "trend", "rare"])
def test_it_seldom_sees_a_pattern_where_there_is_none(kind):
    shocks = noise(800)
    demand = {
        "independent": 100 + shocks,
        "random walk": 2000 + np.cumsum(shocks, axis=0),
        "trend": 100 + shocks + 2 * np.arange(800)[:, None, None],
        "rare": 1.0 * (shocks > 12),
    }[kind]
    forecast, fooled = started(demand[0].mean()), []
    for day in demand:
        forecast.observe(day)
        fooled.append(np.mean(forecast.total(1) != forecast.mean))
    assert np.mean(fooled) < 0.01


def test_a_pattern_that_has_stopped_is_given_up():
    week = np.resize([1, 0.5, 0.5, 1, 1.5, 2, 0.5], 700)
    means = 100 * np.where(np.arange(700) < 300, week, 1)[:, None, None]
    assert rms(forecasts(means + noise(700))[450:] - 100) < 3


def test_a_snapshot_stays_as_it_was_said():
    forecast = started()
    demand = 100 * np.resize([1, 2, 0.5], 90)[:, None, None] + noise(90)
    for day in demand[:60]:
        forecast.observe(day)
    snapshot, said = forecast.snapshot(), forecast.total(2)
    for day in demand[60:-1]:
        forecast.observe(day)
    np.testing.assert_array_equal(snapshot.total(2), said)
