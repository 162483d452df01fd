import tomllib
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scenario_files import CASES

from tierflow.runs.tools.fitting import fit

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.network.errors.TierflowWarning")
WEEK = np.array([0.8, 0.8, 0.9, 1, 1.1, 1.4, 1])


def daily(start="2024-01-03", **items):
    length = len(next(iter(items.values())))
    return pd.DataFrame(items, pd.date_range(start, periods=length, name="date"))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_one_item_gets_a_law_with_its_mean_and_sd():
    sales = pd.read_csv(CASES / "tables" / "one-item.csv")["tea"]
    section = tomllib.loads(fit(CASES / "tables" / "one-item.csv").section())
    demand = section["markets"]["assembly"]["demand"]
    assert (demand["mean"], demand["sd"]) == pytest.approx((sales.mean(), sales.std()), rel=1e-5)


@pytest.mark.parametrize(
    ("sales", "law"),
    [
        ([0, 0, 7, 0, 0, 0, 1, 0, 0, 12], "negative-binomial"),
        ([0, 1, 0, 0, 1, 0, 0, 0, 1, 0], "poisson"),
        ([500, 520, 470, 505, 490], "normal"),
        ([20, 21, 20, 20, 21, 20], "table"),
        ([4, 4, 4, 4], "constant"),
    ],
)
def test_the_law_suits_the_demand(sales, law):
    assert fit(pd.DataFrame({"demand": sales})).demands["demand"]["law"] == law


def test_a_series_is_fitted_on_the_periods_in_which_it_runs():
    sales = pd.DataFrame({"A": [9, 0, 3, None, None, None], "B": [1, 2, 0, 1, 1, 2]})
    demand = fit(sales.assign(period=range(6))).demands["A"]
    assert (demand["mean"], demand["sd"]) == pytest.approx((4, sales["A"].std()), rel=1e-5)


def test_a_season_starts_on_the_first_day_and_is_not_counted_as_noise(rng):
    weekdays = (np.arange(700) + 2) % 7  # 3 January 2024 was a Wednesday
    sales = daily(tea=rng.normal(500 * WEEK[weekdays], 20).round(), ale=rng.poisson(30, 700))
    result = fit(sales)
    tea = result.demands["tea"]
    by_weekday = sales.groupby(weekdays).mean()
    assert tea["mean"] * np.array(tea["season"]) == pytest.approx(
        np.roll(by_weekday["tea"], -2), rel=1e-3
    )
    assert tea["sd"] == pytest.approx(20, rel=0.1)
    assert "season" not in result.demands["ale"]
    totals = by_weekday.sum(axis=1)
    assert result.weekly["Saturday"] == pytest.approx(totals[5] / totals.mean())


def test_noise_seldom_passes_for_a_weekly_pattern(rng):
    found = [
        fit(daily(tea=rng.negative_binomial(3, 0.2, 42))).weekly is not None for _ in range(60)
    ]
    assert sum(found) <= 3


@pytest.mark.parametrize("listed", [True, False])
def test_closed_days_are_found_whether_absent_or_listed_with_0(rng, listed):
    sales = daily(tea=rng.poisson(60, 70))
    shut = (sales.index.day_name() == "Monday") | (sales.index == "2024-02-14")
    result = fit(sales.mul(~shut, axis=0) if listed else sales[~shut], gaps="closed")
    assert (result.closed.weekdays, result.closed.dates) == ((0,), (date(2024, 2, 14),))
    assert result.demands["tea"]["mean"] == pytest.approx(sales["tea"][~shut].mean(), rel=1e-5)


def test_a_day_without_sales_is_open_if_the_user_says_so(rng):
    assert not fit(daily(tea=[*rng.poisson(60, 30), 0, 55]), gaps="zero").closed


@pytest.mark.parametrize("size", [1, 100])
def test_the_idle_days_of_a_slow_or_lumpy_item_are_not_closed(rng, size):
    assert not fit(daily(part=size * rng.poisson(0.3, 200))).closed
