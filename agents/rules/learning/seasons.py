"""A pattern that repeats in a series, found by the series alone."""

import copy
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ....network.compiling import compiled
from ....network.fields import Floats

_FALSE_ALARM = 2e-6  # for one period at one look
_FEWEST_SALES = 4  # fewer lie evenly apart too often by chance
_LEAST_GAIN = 0.08  # of a place in the pattern, at each repeat
_TRUSTED = 0.4  # a pattern of which less comes true is dropped at the next look
_MEAN, _RECENT, _TRUST, _SQUARES, _REPEATS = range(5)


class Search(NamedTuple):
    """Which periods are looked for, and when. All count steps of `days` days."""

    days: int
    periods: tuple[int, ...]
    kept: int  # steps of history
    early_looks: tuple[int, ...]
    every: int  # steps between later looks


RHYTHMS = Search(1, (*range(2, 32), 52), 126, (14, 21, 28, 42, 63, 105, 126), 189)
YEAR = Search(14, (26,), 52, (), 13)


class Season:
    """Finds and follows a repeating pattern, such as a week's, in each of some series.

    Each series has its own period, or none, and a factor for each place in that period. At each
    look, the recent history is tested for every period by an analysis of variance that allows for
    correlated days. The pattern that is found then goes on learning, and counts only as far as it
    has come true. Arrays are flat, with one entry for each series.
    """

    def __init__(self, search: Search, size: int) -> None:
        self._search, self._day = search, 0
        self._history = np.zeros((search.kept, size), dtype=np.float32)
        self._step = np.zeros(size)
        self._periods = np.zeros(size, dtype=np.int64)
        self._found = np.flatnonzero(self._periods)
        self._profiles, self._state = np.zeros((2, 0, 0))
        self._leader: Season | None = None
        self.is_found = False
        """Whether any of the series has a pattern."""
        self.noise: Floats | None = None
        """On the day on which patterns are found: the variance round each, and inf for the rest."""

    def companion(self) -> "Season":
        """A `Season` for related series, which looks only where this one has found a pattern."""
        other = Season(self._search, len(self._periods))
        other._leader = self
        return other

    def observe(self, day: Floats) -> None:
        """Take in a day's values, and look for patterns if a look is due."""
        search, self._day, self.noise = self._search, self._day + 1, None
        if search.days > 1:
            self._step += day
            if self._day % search.days:
                return
            day, self._step = self._step, np.zeros_like(day)
        steps = self._day // search.days
        self._history[(steps - 1) % search.kept] = day
        if self.is_found:
            _follow(
                self._history, steps - 1, self._found, self._periods, self._profiles, self._state
            )
        if steps in search.early_looks or (steps >= search.kept and not steps % search.every):
            self._look(steps)

    def scaled(self, values: Floats, days: Floats) -> Floats:
        """Each series' value times the mean factor of its next `days`. One number may serve all."""
        pattern = self._found, self._periods, self._profiles, self._state
        scaled: Floats = _scaled(values, days, *pattern, self._day, self._search.days)
        return scaled

    def snapshot(self) -> "Season":
        """A copy that can give totals, and does not change."""
        twin = copy.copy(self)
        twin._profiles, twin._state = self._profiles.copy(), self._state.copy()
        return twin

    def _look(self, steps: int) -> None:
        count = min(steps, self._search.kept)
        series = self._leader._found if self._leader else np.arange(len(self._periods))
        rows = np.arange(steps - count, steps) % self._search.kept
        limits = _limits(self._search.periods, count - 1)
        best, trust = _best_periods(self._history, rows, series, *limits)
        held = self._periods
        if self.is_found:
            held = held * (self._state[_TRUST] > _TRUSTED)
        elif best.any():
            self._profiles = np.zeros((max(self._search.periods), len(best)))
            self._state = np.zeros((5, len(best)))
        self._periods = np.where(best, best, held)
        self._found = np.flatnonzero(self._periods)
        self.is_found = bool(len(self._found))
        for period in np.unique(best[best != held]).tolist():
            if period:
                new = np.flatnonzero((best == period) & (held != period))
                self._adopt(
                    new, period, self._history[np.ix_(rows, new)].astype(float), steps, trust[new]
                )

    def _adopt(self, series: Any, period: int, history: Floats, steps: int, trust: Floats) -> None:
        repeats = len(history) // period
        whole = history[-repeats * period :].reshape(repeats, period, -1)
        profile = np.roll(sum(whole) / repeats, steps % period, axis=0)
        mean = sum(profile) / period
        self._profiles[:period, series] = profile
        squares = sum((profile - mean) ** 2) / period
        recent = sum(whole[-1]) / period
        self.noise = np.full(len(self._periods), np.inf) if self.noise is None else self.noise
        left = sum(((whole - sum(whole) / repeats) ** 2).reshape(repeats * period, -1))
        self.noise[series] = left / ((repeats - 1) * period * self._search.days)
        self._state[:, series] = mean, recent, trust, squares, np.full_like(mean, repeats + 1)


@cache
def _limits(periods: tuple[int, ...], count: int) -> tuple[Any, Floats]:
    """The periods that fit often enough into so many steps, and the F that each must exceed."""
    fitting = np.array([p for p in periods if count + 1 >= p * (3 if p < 26 else 2)])
    return fitting, special.fdtri(fitting - 1, count - fitting - 1, 1 - _FALSE_ALARM)


@compiled
def _best_periods(
    history: Any, rows: Any, series: Any, periods: Any, limits: Floats
) -> tuple[Any, Floats]:
    """Among those that pass, the best by Schwarz's criterion, and how much of it is no noise."""
    count, size = len(rows) - 1, history.shape[1]
    best, trust = np.zeros(size, dtype=np.int64), np.zeros(size)
    for first in range(0, len(series), 64):  # so many at a time stay in the processor's cache
        some = series[first : first + 64]
        n = len(some)
        x, sums, places = np.empty((count + 1, n)), np.zeros((6, n)), np.empty((periods[-1], n))
        now, then, now2, both, then2, sales = sums
        for t in range(count + 1):
            for i in range(n):
                x[t, i] = np.float64(history[rows[t], some[i]]) - history[rows[-1], some[i]]
                sales[i] += history[rows[t], some[i]] != 0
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
                        least[i], best[some[i]], trust[some[i]] = score, period, 1 - 1 / f
    return best, trust


@compiled
def _follow(
    history: Any, step: int, series: Any, periods: Any, profiles: Floats, state: Floats
) -> None:
    """The trust is the slope of what came on what the pattern foretold, round the recent mean."""
    latest, places = step % len(history), step % np.arange(1, len(profiles) + 1)
    for i in series:
        period = periods[i]
        seen, place = np.float64(history[latest, i]), places[period - 1]
        share = 1 / period
        recent = state[_RECENT, i] + share * (seen - history[latest - period, i])
        foretold = recent * (profiles[place, i] / max(state[_MEAN, i], 1e-100) - 1)
        gain = 1 / (3 * period + 20)
        squares = state[_SQUARES, i] + gain * (foretold * foretold - state[_SQUARES, i])
        error = seen - recent - state[_TRUST, i] * foretold
        state[_TRUST, i] += gain * foretold * error / max(squares, 1e-100)
        change = max(1 / state[_REPEATS, i], _LEAST_GAIN) * (seen - profiles[place, i])
        profiles[place, i] += change
        state[_MEAN, i] += share * change
        state[_REPEATS, i] += share
        state[_RECENT, i], state[_SQUARES, i] = recent, squares


@compiled
def _scaled(
    values: Floats,
    days: Floats,
    series: Any,
    periods: Any,
    profiles: Floats,
    state: Floats,
    day: int,
    step: int,
) -> Floats:
    """Where a step has several days, a straight line joins the middles of the steps."""
    scaled, position = values.copy(), (day + 0.5) / step - 0.5
    places, first_part = int(position) % np.arange(1, len(profiles) + 1), position % 1
    for i in series:
        period, mean, ahead = periods[i], state[_MEAN, i], days[i if len(days) > 1 else 0]
        place, part, left, added = places[period - 1], first_part, ahead, 0.0
        while left >= period * step:  # whole periods add nothing
            left -= period * step
        while left > 0:
            following, value = place + 1 if place + 1 < period else 0, profiles[place, i]
            if part:
                value += part * (profiles[following, i] - value)
            added += min(left, 1.0) * (value - mean)
            left, part = left - 1, part + 1 / step
            if part >= 1:
                place, part = following, part - 1
        if mean > 0 and ahead > 0:
            scaled[i] *= max(1 + min(max(state[_TRUST, i], 0.0), 1.0) * added / (mean * ahead), 0.0)
    return scaled
