"""A pattern search on one sample of random numbers. Each round tries many settings at once."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import count

import numpy as np

from .directions import Directions
from .parameters import Point, Space
from .ranking import Goal, Merit, Trial

Evaluate = Callable[[Sequence[Point]], list[Trial | None]]

_WORTH = 1e-3  # of the merit: a round that gains less is followed by one with shorter steps
_SHORTEST = 1 / 256
_FAR = (1.5, 2, 3, 4, 6, 8, 12)  # steps


class Descent:
    """Improves a setting by moves in given directions, which get shorter as they stop paying."""

    def __init__(
        self, space: Space, goal: Goal, evaluate: Evaluate, left: Callable[[], int]
    ) -> None:
        """`left` says how many more settings may be tried."""
        self._space, self._goal, self._evaluate, self._left = space, goal, evaluate, left
        self.trials: dict[bytes, Trial] = {}
        """All that was tried on this sample, in turn."""
        self._turns = count()
        self.size = 1.0
        """Of the latest moves, in usual steps."""

    def try_all(self, points: Iterable[Point]) -> list[Trial | None]:
        """The trial of each point, or None where it is not valid or the budget is spent."""
        found = self._evaluate([self._space.allowed(point) for point in points])
        return [each and self.trials.setdefault(each.point.tobytes(), each) for each in found]

    def merit(self) -> Merit:
        """The number to minimise, by what is known so far."""
        return Merit(self._goal, list(self.trials.values()))

    def best(self, trials: Iterable[Trial | None] | None = None) -> Trial:
        """Among some trials, or among all. The earlier one wins a tie."""
        return min(filter(None, trials or self.trials.values()), key=self.merit())

    def descend(self, start: Trial, directions: Directions, size: float) -> tuple[Trial, bool]:
        """The best setting near `start`, and whether the search ended before the budget did."""
        centre, path, rounds, idle = start, [start.point], directions.rounds, 0
        for turn in self._turns:
            strides = [self._space.stride(each, size) for each in rounds[turn % len(rounds)]]
            if self._left() < 2:
                return centre, not strides
            polled = self.try_all(
                centre.point + sign * each for each in strides for sign in (1, -1)
            )
            merit = self.merit()
            before = merit(centre)
            changes = np.array([merit(each) - before for each in polled]).reshape(-1, 2)
            moves = [*_combined(strides, changes), *_onward(path, len(rounds))]
            joined = self.try_all(centre.point + move for move in moves) if moves else []
            earlier, centre = centre, self.best([centre, *polled, *joined])
            merit, self.size = self.merit(), size
            if centre is not earlier:
                path.append(centre.point)
            idle = 0 if merit(earlier) - merit(centre) > _WORTH * abs(before) else idle + 1
            if idle >= min(len(rounds), 2) and self._left():
                felt = np.abs(changes[np.isfinite(changes)])
                is_flat = not len(felt) or np.quantile(felt, 0.75) <= 2 * _WORTH * abs(before)
                shorter = [
                    self._space.stride(each, size / 2) for each in rounds[turn % len(rounds)]
                ]
                is_shortest = size <= _SHORTEST or np.array_equal(shorter, strides)
                if (is_flat and size < 1) or (is_shortest and centre is earlier):
                    break
                size, idle = size if is_shortest else size / 2, 0
        return centre, True

    def look_far(self, centre: Trial, directions: Directions) -> Trial:
        """The best of long moves of one parameter, which can cross a ridge."""
        moves = [n * sign * each for n in _FAR for each in directions.singles for sign in (1, -1)]
        return self.best([centre, *self.try_all(centre.point + move for move in moves)])

    def meet_service(self, directions: Directions) -> None:
        """Try settings that serve just as well as was asked, between two that miss it each way."""
        for _ in range(3):
            trials = list(self.trials.values())
            if pair := self._goal.bracket(trials):
                lates = [math.log(each.late + 1e-9) for each in pair]
                share = (math.log(self._goal.most_late + 1e-9) - lates[0]) / (lates[1] - lates[0])
                if share < 0.02 or pair[0].cost < pair[1].cost * (1 + _WORTH):
                    return
                way = pair[1].point - pair[0].point
                self.try_all(pair[0].point + way * share * n for n in (0.7, 0.9, 1))
            elif not any(map(self._goal.is_met, trials)) and directions.raising is not None:
                self.try_all(self.best().point + directions.raising * n for n in (0.25, 0.5, 1, 2))

    def cheapest_near(self, directions: Directions) -> None:
        """Short moves that keep the service. Whole numbers leave gaps that a price passes over."""
        centre = None
        while centre is not (best := min(self.trials.values(), key=self._goal.strictly)):
            centre, strides = best, [self._space.stride(d, self.size) for d in directions.rounds[0]]
            self.try_all(best.point + sign * each for each in strides for sign in (1, -1))


def _combined(strides: Sequence[Point], changes: Point) -> list[Point]:
    """Moves that join what paid singly, each taken to the low point of its parabola."""
    found = []
    for stride, (ahead, behind) in zip(strides, changes.tolist(), strict=True):
        bend = ahead + behind
        if 0 < bend < math.inf:
            length = min(max((behind - ahead) / (2 * bend), -2), 2)
            gain = length * (behind - ahead) / 2 - length**2 * bend / 2
        else:
            length, gain = 1 if ahead < behind else -1, -min(ahead, behind)
        if gain > 0:
            found.append((gain, stride * length))
    moves = [move for _, move in sorted(found, key=lambda pair: -pair[0])]
    if not moves:
        return []
    totals = np.cumsum(moves, axis=0)
    joined = [totals[n - 1] for n in (1, 2, 4) if n < len(moves)]
    joined += [totals[-1] * share for share in (0.3, 0.6, 1)]
    return [*joined, *(moves[0] * n for n in (2, 4) if changes.min() < 0)]


def _onward(path: Sequence[Point], rounds: int) -> list[Point]:
    """Moves that go on as the last few went, which follows a valley."""
    if len(path) < 3:
        return []
    way = path[-1] - path[max(len(path) - 2 - rounds, 0)]
    return [way / 2, way]
