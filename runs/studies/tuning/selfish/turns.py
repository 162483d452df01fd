"""Owners take turns at their best replies, until none moves or their moves repeat."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..parameters import Point
from .game import NOTICEABLE, Game, Terms

_MOST_ROUNDS = 15
_MOST_FOR_EXTREMES = 8  # parameters
_NEAR = 0.2  # of a parameter's usual step
_ALIKE = 0.01  # of an owner's cost, or of a level


@dataclass
class Ending:
    """Where the turns lead: to one setting, or through several that follow each other."""

    kind: Literal["equilibrium", "cycle", "unsettled"]
    points: list[Point]
    starts: list[str] = field(default_factory=list)


def endings_from(game: Game, starts: Mapping[str, Point], terms: Terms) -> list[Ending]:
    """The different endings from these starts, and in a small game from the extremes too."""
    endings: list[Ending] = []
    for name, start in (*starts.items(), *_extremes(game, terms)):
        is_settled = name in starts and not any(
            game.reply(owner, start, terms).pays for owner in game.players
        )
        rough = start if is_settled else _turns(game, start, terms, False).points[-1]
        found = _turns(game, rough, terms, True)
        known = next((each for each in endings if _is_same(game, each, found, terms)), None)
        endings += [] if known else [found]
        (known or found).starts.append(name)
    return endings


def _extremes(game: Game, terms: Terms) -> Iterator[tuple[str, Point]]:
    space = game.problem.space
    is_active = game.problem.active(game.scheme, space.origin)
    if 0 < is_active.sum() <= _MOST_FOR_EXTREMES:
        ends = np.transpose([each.likely for each in space.parameters])
        for name, end in zip(("low values", "high values"), ends, strict=True):
            point = space.allowed(np.where(is_active, end, space.origin))
            if game.totals([(point, terms)], game.last_sample)[0]:
                yield name, point


def _turns(game: Game, point: Point, terms: Terms, is_final: bool) -> Ending:
    path: list[Point] = []
    rounds: dict[str, int] = {}  # the length of the path at each setting that began a round
    for _ in range(_MOST_ROUNDS):
        if (key := repr(game.settings(point, {}))) in rounds:
            cycle = path[rounds[key] :]
            return Ending("cycle", cycle) if cycle else Ending("equilibrium", [point])
        rounds[key] = len(path)
        for owner in game.players:
            if (reply := game.reply(owner, point, terms, is_final)).pays:
                path.append(point := reply.points[0])
    if len(path) == rounds[key]:
        return Ending("equilibrium", [point])
    return Ending("unsettled", [point])


def _is_same(game: Game, one: Ending, other: Ending, terms: Terms) -> bool:
    """Two settings count as one where they differ only as a search's last digits do."""
    space = game.problem.space

    def is_like(first: Point, second: Point) -> bool:
        costs = game.costs([(first, terms), (second, terms)], game.last_sample).mean(axis=2)
        gaps = np.abs(first - second)
        if (gaps > _ALIKE * np.abs(first))[space.is_whole].any():
            return np.allclose(costs[0], costs[1], rtol=NOTICEABLE)
        is_near = (gaps < _NEAR * space.steps).all()
        return np.allclose(costs[0], costs[1], rtol=_ALIKE * (5 if is_near else 1))

    return one.kind == other.kind and all(
        any(is_like(point, each) for each in one.points) for point in other.points
    )
