"""The search for contracts under which the joint optimum holds and no owner loses.

No agent reads a contract, so each owner's cost is linear in the terms. Given some moves away from
the optimum, the best terms are then a linear programme. Each owner's best replies under them join
the moves, until none is new.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .....network.errors import InputError
from .....network.fields import Floats
from .....network.files.overrides import steps_of
from ....execution.variation import Axis, Span
from ..parameters import Point, is_number
from .game import NOTICEABLE, Game, Terms

_TERMS = ("late_penalty", "holding_share", "backlog_share", "deviation_charge")
_MOST_ROUNDS = 8
_MOVES = 6  # that each reply adds
_MOST_LISTED = 1000
_MARGIN = 0.3  # of a move's harm to the network, that its mover had better bear


class TermSpace:
    """The values that each term may take: any between two ends, or those of a list."""

    def __init__(self, axes: Mapping[str, Axis]) -> None:
        self.keys = list(axes)
        self.lists: list[list[float]] = []
        ends = []
        for key, axis in axes.items():
            if steps_of(key)[3:] not in ([name] for name in _TERMS):
                problem = f"cannot be searched. Vary one of {', '.join(_TERMS)}, or use --set."
                raise InputError(key, problem)
            values = [] if isinstance(axis, Span) else list(axis[: _MOST_LISTED + 1])
            if not all(map(is_number, values)) or len(values) == 1 or len(values) > _MOST_LISTED:
                raise InputError(key, "needs a range, as in 0..1, or a list of some numbers.")
            self.lists.append(values)
            ends.append((axis.low, axis.high) if isinstance(axis, Span) else sorted(values))
        self.low, self.high = (np.array([each[end] for each in ends], float) for end in (0, -1))

    def corners(self) -> list[Terms]:
        """All at their lowest, and then each alone at its highest."""
        rows = [self.low, *np.where(np.eye(len(self.keys)), self.high, self.low)]
        return [dict(zip(self.keys, row.tolist(), strict=True)) for row in rows]

    def at(self, shares: Floats) -> Terms:
        """The terms that lie these shares of the way from lowest to highest."""
        values = (self.low + shares * (self.high - self.low)).tolist()
        found = {}
        for key, value, listed, *ends in zip(
            self.keys, values, self.lists, self.low.tolist(), self.high.tolist(), strict=True
        ):
            rounded = float(np.clip(float(f"{round(value, 9):.4g}"), *ends))
            found[key] = listed[np.abs(np.subtract(listed, value)).argmin()] if listed else rounded
        return found


def best_terms(game: Game, space: TermSpace, optimum: Point, before: Point) -> Terms:
    """`before` is what the owners choose under the scenario's own terms."""
    sample, corners = game.last_sample, space.corners()

    def lines(points: Sequence[Point]) -> Floats:
        """By point and owner: the cost at the lowest terms, and what each highest term adds."""
        costs = game.costs([(point, each) for point in points for each in corners], sample)
        means = costs.mean(axis=2).reshape(len(points), len(corners), -1).swapaxes(1, 2)
        return np.concatenate([means[..., :1], means[..., 1:] - means[..., :1]], axis=2)

    (at_optimum,), earlier = lines([optimum]), game.costs([(before, {})], sample)[0].mean(axis=1)
    terms = space.at(np.full(len(space.keys), 0.5 / len(space.keys)))
    moves: dict[tuple[int, bytes], Point] = {}
    for turn in range(_MOST_ROUNDS):
        replies = {game.owners.index(o): game.reply(o, optimum, terms) for o in game.players}
        found = {(n, p.tobytes()): p for n, each in replies.items() for p in each.points[:_MOVES]}
        is_held = not any(reply.pays for reply in replies.values())
        if turn and (found.keys() <= moves.keys() or (is_held and turn > 1)):
            break
        moves |= found
        moved = lines(list(moves.values())) - at_optimum if moves else np.empty(0)
        terms = space.at(_solved(space, [row for row, _ in moves], moved, at_optimum, earlier))
    return terms


def _solved(
    space: TermSpace, movers: Sequence[int], moved: Floats, at_optimum: Floats, earlier: Floats
) -> Floats:
    """Each term's share of its range.

    First no move should pay, and then no owner should lose. Beyond that, each mover should bear
    a part of the harm that it does, each owner get a part of the saving, and the terms be small.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    count, scale = len(space.keys), abs(earlier.sum()) or 1
    saving = max(earlier.sum() - at_optimum[:, 0].sum(), 0) / scale
    # After the terms: the most that a move gains and an owner loses, the two parts, and the lists.
    listed = [(place, value) for place, own in enumerate(space.lists) for value in own]
    rows: list[tuple[Any, float, float]] = []

    def at_most(of_terms: Floats, others: Sequence[float], limit: float) -> None:
        rows.append(([*of_terms, *others, *np.zeros(len(listed))], -np.inf, limit))

    for mover, changes in zip(movers, moved / scale, strict=True):
        harm, slack = changes[:, 0].sum(), NOTICEABLE / 4 * abs(earlier[mover]) / scale
        limit = changes[mover, 0] + slack + max(-harm, 0)
        at_most(-changes[mover, 1:], [-1, 0, max(harm, 0), 0], limit)
    for line, before in zip(at_optimum / scale, earlier / scale, strict=True):
        at_most(line[1:], [0, -1, 0, saving], before - line[0])
    for place in (place for place, own in enumerate(space.lists) if own):
        span = space.high[place] - space.low[place]
        chosen = [float(own == place) for own, _ in listed]
        shares = [(own == place) * (space.low[place] - value) / span for own, value in listed]
        rows.append(([*np.zeros(count + 4), *chosen], 1, 1))
        rows.append(([*np.eye(count + 4)[place], *shares], 0, 0))
    matrix, lows, highs = zip(*rows, strict=True)
    found = milp(
        [*np.full(count, 0.001), 1e6, 1e3, -1, -0.1, *np.zeros(len(listed))],
        constraints=LinearConstraint(np.array(matrix), lows, highs),
        integrality=[0] * (count + 4) + [1] * len(listed),
        bounds=Bounds(0, [*np.ones(count), np.inf, np.inf, _MARGIN, 1, *np.ones(len(listed))]),
    )
    shares_found: Floats = found.x[:count]
    return shares_found
