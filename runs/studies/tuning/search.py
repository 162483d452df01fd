"""The search for one scheme's best setting: a wide look, descents, and a choice on new numbers."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...execution.settings import Setting
from ..trials import Totals, Trials
from .descent import Descent
from .directions import Directions
from .effort import Effort
from .parameters import Point
from .problem import Problem
from .ranking import Goal, Trial

_FIRST_SHARE = 0.8  # of the budget, on the first sample
_MOST_SCATTERED = 8  # parameters, over which random settings can still find another valley
_VALLEYS = 3
_AT_ENDS = 0.15  # of scattered values, at each end of a range, where many an optimum lies
_MOST_AT_LIMITS = 12  # that are looked into
_STEEP = 0.005  # of the cost, in one step
_NOTICEABLE = 0.001  # of the cost


class Search:
    """Searches one scheme's settings."""

    def __init__(
        self,
        problem: Problem,
        base: Setting,
        trials: Trials,
        goal: Goal,
        effort: Effort,
        progress: Callable[[float], None],
    ) -> None:
        """`progress` is told of the settings tried so far."""
        self._problem, self._base, self._trials, self._goal = problem, base, trials, goal
        self._effort, self._progress, self.scheme = effort, progress, base.scenario.run.sharing
        self._known: dict[tuple[range, str], Totals | None] = {}
        self.tried, self._limit = 0, math.inf
        self.first = self._last = self._on(effort.samples[0])
        """The search on the first sample, which has seen the most settings."""
        self.last_gain: float | None = None
        """In the last quarter of that search, if the budget cut it short."""

    def run(self, hints: Sequence[Point], fallbacks: Sequence[Point]) -> None:
        """Search. `hints` are settings to start from, and `fallbacks` ones to turn to later."""
        effort, goal = self._effort, self._goal
        self._limit = int(effort.budget * (_FIRST_SHARE if effort.polished > 1 else 1))
        descent = self.first
        finalists, is_done = self._explore(descent, hints, fallbacks)
        self.last_gain = None if is_done else _last_gain(descent)
        for number, sample in list(enumerate(effort.samples))[1:]:
            earlier, descent, self._limit = descent, self._on(sample), math.inf
            pair = goal.bracket(list(earlier.trials.values())) or ()
            descent.try_all(each.point for each in (*finalists, *pair))
            descent.size, self._limit = earlier.size, effort.budget
            if number < effort.polished:
                best = descent.best()
                descent.descend(best, self.directions(best), min(2 * earlier.size, 1))
            finalists = sorted(descent.trials.values(), key=descent.merit())[:3]
        if goal.most_late < math.inf:
            self._limit, directions = math.inf, self.directions(descent.best())
            descent.meet_service(directions)
            if effort.polished == len(effort.samples) and not directions.is_large:
                self._limit = effort.budget
                descent.cheapest_near(directions)
        self._last, self._limit = descent, math.inf

    def choose(self, hints: Sequence[Point], fallbacks: Sequence[Point]) -> Trial:
        """The best on the last sample. A fallback, or the start, is kept unless clearly beaten.

        A lead of less than its standard error may be luck, which fresh numbers could reverse.
        """
        goal, origin = self._goal, self._problem.space.origin
        kept = self._last.try_all([*hints, *fallbacks, origin])[len(hints) :]
        best = min(self._last.trials.values(), key=goal.strictly)
        other = min(filter(None, kept), key=goal.strictly, default=best)
        gaps = other.totals.cost - best.totals.cost
        is_close = len(gaps) > 1 and gaps.mean() < gaps.std(ddof=1) / math.sqrt(len(gaps))
        return other if is_close and goal.is_met(other) else best

    def held_back(self, best: Trial) -> list[str]:
        """The keys that rest on an end of their range, where the cost was still falling."""
        moves: dict[str, Point] = {}
        for place in self._problem.at_ends(best.point)[:_MOST_AT_LIMITS]:
            each = self._problem.space.parameters[place]
            inward = each.step if best.point[place] == each.limits[0] else -each.step
            moves[each.keys[0]] = inward * (np.arange(len(best.point)) == place)
        points = [best.point, *(best.point + move for move in moves.values())]
        here, *inner = self.first.try_all(points) if moves else [None]
        pairs = zip(moves, inner, strict=True)
        return [
            k for k, other in pairs if here and other and _gain(self.first, other, here) > _STEEP
        ]

    def _on(self, sample: range) -> Descent:
        evaluate = partial(self._evaluate, sample)
        return Descent(self._problem.space, self._goal, evaluate, lambda: self._left)

    def directions(self, trial: Trial) -> Directions:
        """Those in which to move from a setting."""
        return self._problem.directions(self.scheme, trial.point)

    @property
    def _left(self) -> int:
        return int(min(max(self._limit - self.tried, 0), 1e9))

    def _explore(
        self, descent: Descent, hints: Sequence[Point], fallbacks: Sequence[Point]
    ) -> tuple[list[Trial], bool]:
        """The best setting of each valley, and whether the search of the best one ended."""
        starts = [*self._problem.starts(self.scheme), *hints]
        descent.try_all([*starts, *self._scattered()])
        if not descent.trials:
            assert self._trials.refusal
            raise self._trials.refusal
        seeds = sorted(descent.trials.values(), key=descent.merit())
        directions = self.directions(seeds[0])
        limit, self._limit = self._limit, self._limit - self._left // 3
        best, is_done = descent.descend(seeds[0], directions, 0.5)
        self._limit = limit
        for _ in range(3):
            switched = self._problem.switched(self.scheme, best.point)
            other = descent.best([best, *descent.try_all([*fallbacks, *switched])])
            if _gain(descent, best, other) <= _NOTICEABLE:
                break
            best, is_done = descent.descend(other, self.directions(other), 0.5)
        if not is_done:
            best, is_done = descent.descend(best, self.directions(best), descent.size)
        found, visited, size = [best], [seeds[0].point, best.point], descent.size
        if self._problem.is_rugged and not directions.is_large and is_done:
            for seed in self._elsewhere(descent, best, seeds, visited):
                end, has_ended = descent.descend(seed, self.directions(seed), 0.5)
                found.append(end)
                visited += [seed.point, end.point]
                if descent.best(found) is end:
                    is_done, size = has_ended, descent.size
        descent.size = size
        return [*found, descent.best()], is_done

    def _scattered(self) -> list[Point]:
        """Settings spread evenly over the likely ranges, where there are few parameters."""
        from scipy.stats import qmc

        space = self._problem.space
        places = np.flatnonzero(self._problem.active(self.scheme, space.origin)).tolist()
        most = math.inf if self._problem.is_named else _MOST_SCATTERED
        if not (self._problem.is_rugged and 0 < len(places) <= most):
            return []
        count = min(24 * len(places), self._effort.budget // 5)
        random = np.random.default_rng(self._base.scenario.run.seed)
        low, high = np.transpose([space.parameters[place].likely for place in places])
        points = np.tile(space.origin, (count, 1))
        shares = qmc.Halton(len(places), seed=random).random(count)
        shares = np.clip(shares * (1 + 2 * _AT_ENDS) - _AT_ENDS, 0, 1)
        points[:, places] = low + (high - low) * shares
        return list(points)

    def _elsewhere(
        self, descent: Descent, best: Trial, seeds: Sequence[Trial], visited: Sequence[Point]
    ) -> Iterator[Trial]:
        """Good settings that lie apart from all that was `visited`, which grows meanwhile."""
        point, directions = self._problem.plain(self.scheme, best.point)
        # Rounded orders make steps in the cost, on which a gain near 1 can come to rest.
        if not np.array_equal(point, best.point) and (plain := descent.try_all([point])[0]):
            yield descent.descend(plain, directions, 1)[0]
        directions = self.directions(best)
        is_affordable = self._left > 30 * len(directions.singles)
        if is_affordable and (far := descent.look_far(best, directions)) is not best:
            yield far
        steps, count = self._problem.space.steps, 1
        for seed in seeds:
            if count == _VALLEYS or self._left < 10 * len(directions.rounds[0]):
                return
            if all(np.abs((seed.point - point) / steps).max(initial=0) > 1.5 for point in visited):
                count += 1
                yield seed

    def _evaluate(self, sample: range, points: Sequence[Point]) -> list[Trial | None]:
        settings = [self._problem.settings(self.scheme, point) for point in points]
        keys = [(sample, repr(each)) for each in settings]
        new: dict[Any, Any] = {
            k: s for k, s in zip(keys, settings, strict=True) if k not in self._known
        }
        new = dict(list(new.items())[: self._left])
        done = float(self.tried)

        def advance(count: float) -> None:
            nonlocal done
            self._progress(done := done + count)

        is_counted = self._limit < math.inf  # a mere choice is no search
        if new:
            tell = advance if is_counted else lambda count: None
            found = self._trials.run(self._base, list(new.values()), sample, tell)
            self._known |= zip(new, found, strict=True)
            if is_counted:
                self.tried += len(new)
                self._progress(self.tried)
        return [
            self._goal.trial(point, totals) if (totals := self._known.get(key)) else None
            for point, key in zip(points, keys, strict=True)
        ]


def _gain(descent: Descent, before: Trial, after: Trial) -> float:
    merit = descent.merit()
    return (merit(before) - merit(after)) / (abs(merit(before)) or 1)


def _last_gain(descent: Descent) -> float:
    trials = list(descent.trials.values())
    return _gain(descent, descent.best(trials[: max(len(trials) * 3 // 4, 1)]), descent.best())
