"""A pattern that repeats in a series, found by the series alone."""

import copy
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ....network.fields import Floats
from .compiling import compiled

_FALSE_ALARM = 2e-5  # for one period at one look
_FEWEST_SALES = 4  # fewer lie evenly apart too often by chance
_LEAST_GAIN = 0.08  # of a place in the pattern, at each repeat
_TRUSTED = 0.4  # a pattern of which less comes true is dropped at the next look
_MEAN, _RECENT, _TRUST, _SQUARES, _SEEN = range(5)


class Search(NamedTuple):
    """Which periods are looked for, and when. All count steps of `days` days."""

    days: int
    periods: tuple[int, ...]
    kept: int  # steps of history
    early_looks: tuple[int, ...]
    every: int


RHYTHMS = Search(1, (*range(2, 32), 52), 126, (12, 16, 21, 28, 42, 63, 84, 105), 126)
YEAR = Search(14, (26,), 52, (), 13)


class Season:
    """Each series has its own period, or none, and a factor for each place in that period.

    At each look, the recent history is tested for every period by an analysis of variance that
    allows for correlated days. The pattern that is found then goes on learning, and counts only
    as far as it has come true. Arrays are flat, with one entry for each series.
    """

    def __init__(self, search: Search, size: int) -> None:
        self._search, self._day = search, 0
        self._history = np.zeros((search.kept, size), dtype=np.float32)
        self._step = np.zeros(size)
        self._periods = np.zeros(size, dtype=np.int64)
        self._profiles, self._state = np.zeros((2, 0, 0))
        self.is_found = False
        """Whether any of the series has a pattern."""

    def observe(self, day: Floats) -> None:
        search, self._day = self._search, self._day + 1
        if search.days > 1:
            self._step += day
            if self._day % search.days:
                return
            day, self._step = self._step, np.zeros_like(day)
        steps = self._day // search.days
        self._history[(steps - 1) % search.kept] = day
        if self.is_found:
            _follow(self._history, steps - 1, self._periods, self._profiles, self._state)
        if steps in search.early_looks or (steps >= search.kept and not steps % search.every):
            self._look(steps)

    def total(self, days: Floats) -> Floats:
        """The factors of each series' next `days` days, added up."""
        found: Floats = _total(
            self._periods, self._profiles, self._state, self._day, self._search.days, days
        )
        return found

    def snapshot(self) -> "Season":
        """A copy that can give totals, and does not change."""
        twin = copy.copy(self)
        twin._profiles, twin._state = self._profiles.copy(), self._state.copy()
        return twin

    def _look(self, steps: int) -> None:
        count = min(steps, self._search.kept)
        history = self._history[np.arange(steps - count, steps) % self._search.kept]
        best, trust = _best_periods(history, *_limits(self._search.periods, count - 1))
        held = self._periods
        if self.is_found:
            held = held * (self._state[:, _TRUST] > _TRUSTED)
        elif best.any():
            self._profiles = np.zeros((len(best), max(self._search.periods)))
            self._state = np.zeros((len(best), 5))
        self._periods = np.where(best, best, held)
        self.is_found = bool(self._periods.any())
        for period in np.unique(best[best != held]).tolist():
            if period:
                new = np.flatnonzero((best == period) & (held != period))
                self._adopt(new, period, history[:, new].astype(float), steps, trust[new])

    def _adopt(self, series: Any, period: int, history: Floats, steps: int, trust: Floats) -> None:
        repeats = len(history) // period
        whole = history[-repeats * period :].reshape(repeats, period, -1)
        profile = np.roll(sum(whole) / repeats, steps % period, axis=0)
        mean = sum(profile) / period
        self._profiles[series, :period] = profile.T
        squares = sum((profile - mean) ** 2) / period
        self._state[series] = np.transpose(
            [mean, sum(whole[-1]) / period, trust, squares, np.full_like(mean, repeats * period)]
        )


@cache
def _limits(periods: tuple[int, ...], count: int) -> tuple[Any, Floats]:
    """The periods that fit often enough into so many steps, and the F that each must exceed."""
    fitting = np.array([p for p in periods if count + 1 >= p * (3 if p < 26 else 2)])
    return fitting, special.fdtri(fitting - 1, count - fitting - 1, 1 - _FALSE_ALARM)


@compiled
def _best_periods(history: Any, periods: Any, limits: Floats) -> tuple[Any, Floats]:
    """Among those that pass, the best by Schwarz's criterion, and how much of it is no noise."""
    count, size = history.shape[0] - 1, history.shape[1]
    best, trust = np.zeros(size, dtype=np.int64), np.zeros(size)
    for first in range(0, size, 64):  # so many series at a time stay in the processor's cache
        n = min(64, size - first)
        x, sums, places = np.empty((count + 1, n)), np.zeros((6, n)), np.empty((periods[-1], n))
        now, then, now2, both, then2, sales = sums
        for t in range(count + 1):
            for i in range(n):
                x[t, i] = np.float64(history[t, first + i]) - history[count, first + i]
                sales[i] += history[t, first + i] != 0
        for t in range(1, count + 1):
            for i in range(n):
                now[i] += x[t, i]
                then[i] += x[t - 1, i]
                now2[i] += x[t, i] * x[t, i]
                both[i] += x[t, i] * x[t - 1, i]
                then2[i] += x[t - 1, i] * x[t - 1, i]
        least = np.full(n, np.inf)
        for which in range(len(periods)):
            period = periods[which]
            places[:period] = 0
            for t in range(1, count):
                place, row = places[t % period], x[t]
                for i in range(n):
                    place[i] += row[i]
            fit_now2, fit_both, fit_then2 = np.zeros((3, n))
            for j in range(period):
                share = 1 / (count // period + (0 < j <= count % period))
                here, before, is_second = places[j], places[(j - 1) % period], j == 1
                for i in range(n):  # the last step is 0, and the first counts only as a `before`
                    a, b = here[i], before[i] + is_second * x[0, i]
                    fit_now2[i] += share * a * a
                    fit_both[i] += share * a * b
                    fit_then2[i] += share * b * b
            for i in range(n):
                left = then2[i] - fit_then2[i]
                rho = (both[i] - fit_both[i]) / left if left > 1e-9 * then2[i] else 0.0
                rho = max(min(rho, 1.0), -1.0)
                fitted = fit_now2[i] - 2 * rho * fit_both[i] + rho * rho * fit_then2[i]
                whole = now2[i] - 2 * rho * both[i] + rho * rho * then2[i]
                between = fitted - (now[i] - rho * then[i]) ** 2 / count
                within = max(whole - fitted, 1e-9 * now2[i])
                f = between / (period - 1) / (within / (count - period - 1))
                if f > limits[which] and sales[i] >= _FEWEST_SALES:
                    score = count * np.log(within) + period * np.log(count)
                    if score < least[i]:
                        least[i], best[first + i], trust[first + i] = score, period, 1 - 1 / f
    return best, trust


@compiled
def _follow(history: Any, step: int, periods: Any, profiles: Floats, state: Floats) -> None:
    """The trust is the slope of what came on what the pattern foretold, round the recent mean."""
    for i in range(len(periods)):
        period, own = periods[i], state[i]
        if period:
            seen, place = np.float64(history[step % len(history), i]), step % period
            own[_RECENT] += (seen - history[(step - period) % len(history), i]) / period
            foretold = own[_RECENT] * (profiles[i, place] / max(own[_MEAN], 1e-100) - 1)
            gain = 1 / (3 * period + 20)
            own[_SQUARES] += gain * (foretold * foretold - own[_SQUARES])
            error = seen - own[_RECENT] - own[_TRUST] * foretold
            own[_TRUST] += gain * foretold * error / max(own[_SQUARES], 1e-100)
            change = max(1 / (own[_SEEN] // period + 1), _LEAST_GAIN) * (seen - profiles[i, place])
            profiles[i, place] += change
            own[_MEAN] += change / period
            own[_SEEN] += 1


@compiled
def _total(
    periods: Any, profiles: Floats, state: Floats, day: int, step: int, days: Floats
) -> Floats:
    """Where a step has several days, a straight line joins the middles of the steps."""
    totals = days.copy()
    for i in range(len(periods)):
        period, mean = periods[i], state[i, _MEAN]
        if period and mean > 0:
            left, added = days[i] % (period * step), 0.0  # whole periods add nothing
            position = (day + 0.5) / step - 0.5
            place, part = int(position) % period, position % 1
            while left > 0:
                following = place + 1 if place + 1 < period else 0
                value = profiles[i, place] + part * (profiles[i, following] - profiles[i, place])
                added += min(left, 1.0) * (value - mean)
                left, part = left - 1, part + 1 / step
                if part >= 1:
                    place, part = following, part - 1
            totals[i] += min(max(state[i, _TRUST], 0.0), 1.0) * added / mean
    return totals
