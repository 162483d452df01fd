"""What each owner's choices cost it, and its best reply to those of the others."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .....network.fields import Floats
from ....execution.settings import Setting
from ...trials import Totals, Trials
from ..descent import Descent
from ..effort import Effort
from ..parameters import Point
from ..problem import Problem
from ..ranking import Goal, Trial
from .choices import Places

Terms = Mapping[str, Any]
"""Values for the keys of contracts, in place of the scenario's."""

NOTICEABLE = 0.001
"""The share of its cost below which a gain moves no owner."""
_SURE = 2  # standard errors
_LEAST_BUDGET = 30  # settings, for one reply
_FINALISTS = 3
_SCAN = 9  # values over the likely range of a parameter
_MOST_SCANNED = 4  # parameters of an owner


class Reply(NamedTuple):
    """An owner's alternatives to a setting, the cheapest first."""

    points: list[Point]
    pays: bool  # whether the first gains significantly


class Game:
    """One scheme's owners, each with its own parameters of a problem."""

    def __init__(
        self,
        problem: Problem,
        base: Setting,
        trials: Trials,
        effort: Effort,
        places: Mapping[str, Places],
        advance: Callable[[float], None],
    ) -> None:
        self.problem, self._base, self._trials, self._effort = problem, base, trials, effort
        self.scheme, self.owners, self._advance = base.scenario.run.sharing, trials.owners, advance
        is_active = problem.active(self.scheme, problem.space.origin)
        self.players = {owner: own for owner, own in places.items() if (own & is_active).any()}
        """The owners that have a choice under this scheme, in their turn."""
        self.last_sample = effort.samples[-1]
        self._known: dict[tuple[range, str], Totals | None] = {}
        self._replies: dict[tuple[str, str, bool], Reply] = {}
        self.tried = 0

    def settings(self, point: Point, terms: Terms) -> dict[str, Any]:
        """The keys to set."""
        return self.problem.settings(self.scheme, point) | dict(terms)

    def totals(self, cases: Sequence[tuple[Point, Terms]], sample: range) -> list[Totals | None]:
        """Those of each setting under its terms, or None where it is not valid."""
        settings = [self.settings(*case) for case in cases]
        keys = [(sample, repr(each)) for each in settings]
        if new := {k: s for k, s in zip(keys, settings, strict=True) if k not in self._known}:
            found = self._trials.run(self._base, list(new.values()), sample, self._advance)
            self._known |= zip(new, found, strict=True)
            self.tried += len(new)
        return [self._known[key] for key in keys]

    def costs(self, cases: Sequence[tuple[Point, Terms]], sample: range) -> Floats:
        """The same as cases x owners x replications, where all must be valid."""
        self._trials.refusal = None
        found = [each.by_owner for each in self.totals(cases, sample) if each]
        if len(found) < len(cases):
            raise self._trials.why_refused()
        return np.array(found)

    def reply(self, owner: str, point: Point, terms: Terms, is_final: bool = True) -> Reply:
        """A rough reply rests on the first sample. A final one is judged on the largest."""
        key, samples = (owner, repr(self.settings(point, terms)), is_final), self._effort.samples
        if key not in self._replies:
            if is_final:
                points, sample = self.reply(owner, point, terms, False).points, samples[-1]
                for middle in samples[1:-1]:
                    points = self._searched(owner, point, terms, middle, points[:1])
            else:
                sample = samples[0]
                points = self._searched(owner, point, terms, sample, self._scan(owner, point))
            self._replies[key] = self._judged(owner, point, terms, sample, points)
        return self._replies[key]

    def _judged(
        self, owner: str, point: Point, terms: Terms, sample: range, points: list[Point]
    ) -> Reply:
        if not points:
            return Reply([], False)
        cases = [(each, terms) for each in (point, *points[:_FINALISTS])]
        here, *there = self.costs(cases, sample)[:, self.owners.index(owner)]
        order = np.argsort(np.mean(there, axis=1), kind="stable").tolist()
        ranked = [points[place] for place in order] + points[_FINALISTS:]
        return Reply(ranked, _is_gain(here, there[order[0]]))

    def _searched(
        self, owner: str, point: Point, terms: Terms, sample: range, hints: Sequence[Point]
    ) -> list[Point]:
        row, own = self.owners.index(owner), self.players[owner]
        seen: set[bytes] = set()
        budget = self._effort.budget
        budget = max(budget * own.sum() // (3 * len(own)), min(budget, _LEAST_BUDGET)) + len(hints)

        def evaluate(points: Sequence[Point]) -> list[Trial | None]:
            seen.update(each.tobytes() for each in points)
            found = self.totals([(each, terms) for each in points], sample)
            return [
                totals and Trial(each, totals, float(totals.by_owner[row].mean()), 0)
                for each, totals in zip(points, found, strict=True)
            ]

        descent = Descent(self.problem.space, Goal(), evaluate, lambda: int(budget) - len(seen))
        centre = descent.best(descent.try_all([point, *hints]))
        size = 0.5 if sample == self._effort.samples[0] else 0.25
        descent.descend(centre, self.problem.directions(self.scheme, point, own), size)
        here, trials = (
            self.settings(point, {}),
            sorted(descent.trials.values(), key=descent.merit()),
        )
        return [each.point for each in trials if self.settings(each.point, {}) != here]

    def _scan(self, owner: str, point: Point) -> list[Point]:
        """Values all over the range of each parameter, since a best reply may lie far off."""

        def along(place: int) -> Iterator[Point]:
            parameter = self.problem.space.parameters[place]
            for value in np.linspace(*parameter.likely, max(len(parameter.choices), _SCAN)):
                yield np.where(np.arange(len(point)) == place, value, point)

        places = np.flatnonzero(self.players[owner] & self.problem.active(self.scheme, point))
        if self.problem.is_named or len(places) <= _MOST_SCANNED:
            return [each for place in places.tolist() for each in along(place)]
        raising = self.problem.directions(self.scheme, point, self.players[owner]).raising
        return [] if raising is None else [point + n * raising for n in (-3, -2, -1, 1, 2, 3)]


def _is_gain(before: Floats, after: Floats) -> bool:
    gains = before - after
    error = gains.std(ddof=1) / math.sqrt(len(gains)) if len(gains) > 1 else 0
    return bool(gains.mean() > max(_SURE * error, NOTICEABLE * abs(before.mean()), 1e-12))
