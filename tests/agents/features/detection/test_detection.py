import numpy as np
import pytest
from scipy import stats

from tierflow.agents.features.detection.detector import MixDetector
from tierflow.network.files.histories.reading import read_history

BEFORE = np.array([0.49, 0.10, 0.03, 0.25, 0.11, 0.02])
AFTER = np.array([0.54, 0.13, 0.04, 0.22, 0.05, 0.02])
RARE = np.array([0.7, 0.285, 0.014, 0.001, 0.0])
MODES = [(g, limits) for g in (0.3, "fitted", "adaptive") for limits in ("smoother", "errors")]


def detector(shares=BEFORE, replications=400, gamma=0.3, limits="smoother", rate=0.01, **more):
    return MixDetector(
        shares, replications, gamma=gamma, limits=limits, false_alarm_rate=rate, **more
    )


def days(count, shares, cars=962, replications=400, dispersion=1, seed=0):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        mix = shares
        if dispersion > 1:
            mix = rng.dirichlet(shares * (cars - dispersion) / (dispersion - 1), replications)
        yield rng.multinomial(cars, mix, replications).T


def watch(watcher, sequence):
    return np.array([watcher.observe(counts) for counts in sequence])


@pytest.mark.parametrize(("gamma", "limits"), MODES)
@pytest.mark.parametrize(("shares", "cars"), [(BEFORE, 962), (RARE, 60)])
def test_with_no_change_alarms_come_at_the_rate_that_was_set(gamma, limits, shares, cars):
    alarms = watch(detector(shares, gamma=gamma, limits=limits), days(200, shares, cars))
    assert alarms.mean() == pytest.approx(0.01, rel=0.15)  # four standard errors


@pytest.mark.parametrize(("gamma", "rate"), [(0.1, 0.05), (1.0, 0.02)])
def test_the_rate_holds_for_an_overdispersed_mix(gamma, rate):
    watcher = detector(gamma=gamma, rate=rate, dispersion=8)
    assert watch(watcher, days(150, BEFORE, dispersion=8)).mean() == pytest.approx(rate, rel=0.15)


def test_limits_from_errors_learn_a_dispersion_that_nobody_stated():
    alarms = watch(detector(limits="errors"), days(200, BEFORE, dispersion=5))
    assert alarms[100:].mean() < 0.015


@pytest.mark.parametrize(("gamma", "limits"), MODES)
def test_the_papers_new_mix_raises_an_alarm_within_five_days(gamma, limits):
    watcher = detector(gamma=gamma, limits=limits)
    watch(watcher, days(30, BEFORE))
    assert watch(watcher, days(5, AFTER, seed=1)).any(axis=0).all()


@pytest.mark.parametrize("limits", ["smoother", "errors"])
def test_after_a_change_the_risk_returns_to_its_target(limits):
    watcher = detector(limits=limits)
    watch(watcher, days(30, BEFORE))
    watch(watcher, days(10, AFTER, seed=1))
    cars, share = 5 * 962, watcher.believed
    spread = np.sqrt(cars * share * (1 - share) + cars**2 * watcher.believed_variance)
    level = np.round(cars * share + stats.norm.isf(0.01) * spread)
    assert stats.binom.sf(level, cars, AFTER[:, None]).mean() == pytest.approx(0.01, rel=0.2)


def test_false_alarms_seldom_alter_the_plan():
    watcher, altered = detector(), []
    for counts in days(150, BEFORE):
        watcher.observe(counts)
        altered.append(watcher.believed_variance.any(axis=0))
    assert np.mean(altered) < 0.001


def test_a_mix_that_comes_back_is_planned_as_announced():
    watcher = detector()
    watch(watcher, days(10, AFTER))
    watch(watcher, days(15, BEFORE, seed=1))
    assert (watcher.believed_variance == 0).all(axis=0).mean() > 0.8


def test_an_announced_change_raises_no_alarm():
    watcher = detector()
    watch(watcher, days(10, BEFORE))
    watcher.reset(AFTER)
    assert watch(watcher, days(10, AFTER, seed=1)).mean() < 0.02
    np.testing.assert_allclose(watcher.believed[:, 0], AFTER)


def test_a_limited_series_is_taken_out():
    watcher, series = detector(), np.array([0, 0, 200.0, 0, 0, 0])
    blend = (762 * BEFORE + series) / 962
    assert np.mean([watcher.observe(counts, series) for counts in days(30, blend)]) < 0.015
    np.testing.assert_allclose(watcher.estimate.mean(axis=1), BEFORE, atol=0.002)


def test_a_variant_that_was_never_announced_enters_the_plan_at_once():
    watcher = detector(np.array([0.5, 0.5, 0]), 1)
    assert watcher.observe(np.array([[50], [49], [1]])).all()
    assert watcher.believed[2, 0] == pytest.approx(0.01, rel=0.02)


def test_the_estimate_follows_the_smoothing_formula():
    watcher = detector(np.array([0.5, 0.5]), 1)
    watcher.observe(np.array([[60], [40]]))
    np.testing.assert_allclose(watcher.estimate[:, 0], [0.53, 0.47])


def test_the_smoothers_limits_have_the_slutsky_yule_variance():
    watcher = detector()
    watch(watcher, days(40, BEFORE))
    share = watcher.estimate
    reach = stats.norm.isf(0.05) * np.sqrt(0.3 / 1.7 * share * (1 - share) / 962)
    np.testing.assert_allclose(watcher.upper(0.05), share + reach)
    np.testing.assert_allclose(watcher.lower(0.05), share - reach)


@pytest.mark.parametrize("gamma", ["fitted", "adaptive"])
def test_a_free_gamma_rises_when_the_mix_moves(gamma):
    watcher = detector(gamma=gamma)
    watch(watcher, days(40, BEFORE))
    steady = watcher.gamma.mean()
    watch(watcher, days(4, AFTER, seed=1))
    assert watcher.gamma.mean() > 1.5 * steady


@pytest.mark.parametrize(("gamma", "limits"), MODES)
def test_a_column_depends_neither_on_the_others_nor_on_days_without_cars(gamma, limits):
    old, new = np.arange(1, 13) / 78, np.arange(12, 0, -1) / 78
    sequence = [*days(10, old, 300, 9), *days(10, new, 100, 9)]
    sequence[4][:, 3] = sequence[14][:, 3] = 0
    many, one = (detector(old, n, gamma, limits, rate=0.1, dispersion=2) for n in (9, 1))
    for counts in sequence:
        alarm = many.observe(counts)[3]
        assert alarm == (counts[:, 3].any() and one.observe(counts[:, 3:4])[0])
        for name in ("estimate", "believed", "believed_variance"):
            assert (getattr(many, name)[:, 3] == getattr(one, name)[:, 0]).all()
        assert (many.upper(0.01)[:, 3] == one.upper(0.01)[:, 0]).all()
        np.testing.assert_allclose(many.estimate.sum(axis=0), 1)


def test_norway_exceeds_the_multinomial_limit_far_more_than_the_limit_from_errors(real_data):
    sales = read_history(real_data / "norway-car-sales-by-make.csv").quantities
    largest = np.argsort(-sales.sum(axis=0))[:10]
    watcher = detector(sales[0] / sales[0].sum(), 1, limits="errors")
    multinomial, errors = [], []
    for month, counts in enumerate(sales[1:], 2):
        if month >= 25:
            seen, share = counts[largest] / counts.sum(), watcher.estimate[largest, 0]
            reach = stats.norm.isf(0.01) * np.sqrt(share * (1 - share) / counts.sum())
            multinomial.append(seen > share + reach)
            errors.append(seen > watcher.upper(0.01)[largest, 0])
        watcher.observe(counts[:, None])
    assert np.mean(multinomial) == pytest.approx(0.28, abs=0.005)
    assert np.mean(errors) == pytest.approx(0.026, abs=0.0005)
