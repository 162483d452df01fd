"""Croston's method, TSB and the autoregressive forecast, worked by hand."""

import numpy as np
import pytest

from tierflow.agents.rules.forecasts import FORECASTS


def after(choice, demand, mean, variance):
    forecast = FORECASTS.build(choice, "")
    forecast.start(np.array([[mean]]), np.array([[variance]]))
    for day in demand:
        forecast.observe(np.array([[float(day)]]))
    return forecast


# A mean of 1 and a variance of 3 are those of a sale of 4 on one day in four.
def test_croston_smooths_size_and_interval_and_corrects_their_ratio():
    size, interval = 4 + 0.2 * (9 - 4), 4 + 0.2 * (3 - 4)
    size, interval = size + 0.2 * (2 - size), interval + 0.2 * (1 - interval)
    found = after({"method": "croston", "gamma": 0.2}, [0, 0, 9, 2, 0, 0], 1.0, 3.0)
    assert found.total(3).item() == pytest.approx(3 * 0.9 * size / interval)


def test_the_correction_takes_away_the_bias_of_crostons_ratio():
    sales = 10.0 * (np.random.default_rng(1).random((600, 1, 4000)) < 0.1)
    forecast = FORECASTS.build({"method": "croston", "gamma": 0.2}, "")
    forecast.start(np.ones((1, 4000)), np.full((1, 4000), 9.0))
    for day in sales:
        forecast.observe(day)
    assert forecast.mean.mean() == pytest.approx(1, abs=0.03)  # without it, 1.1


def test_tsb_fades_while_nothing_sells():
    found = after({"method": "tsb", "gamma": 0.2, "chance_gamma": 0.5}, [9, 0, 0], 1.0, 3.0)
    assert found.mean.item() == pytest.approx((0.25 + 0.5 * 0.75) * 0.5**2 * (4 + 0.2 * 5))


@pytest.mark.parametrize("method", ["croston", "tsb"])
def test_an_item_that_has_never_sold_starts_from_nothing(method):
    assert after(method, [0, 0], 0.0, 0.0).mean.item() == 0
    assert after(method, [0, 5], 0.0, 0.0).mean.item() > 0


@pytest.mark.parametrize("rho", [0.6, -0.5])
def test_the_autoregressive_forecast_lets_the_last_deviation_fade(rho):
    found = after({"method": "autoregressive", "rho": rho}, [80, 130], 100.0, 400.0)
    assert found.total(3).item() == pytest.approx(300 + 30 * (rho + rho**2 + rho**3))
    shocks = 1 + (1 + rho) ** 2 + (1 + rho + rho**2) ** 2
    assert found.spread(3).item() == pytest.approx(400 * (1 - rho**2) * shocks)
