"""Each scheme's joint optimum and selfish outcomes, measured on fresh numbers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .....network.graph.network import Network
from ....execution.request import Progress
from ....execution.variation import Variation
from ....results.estimate import Estimate
from ....results.record import without_nan
from ....scenarios import load
from ...study import Study
from ..parameters import Point
from ..problem import Problem
from ..ranking import Goal
from ..schemes import objective_of, set_up
from ..search import Search
from .choices import is_term, places_by_owner, value_in_force
from .game import Game, Terms
from .terms import TermSpace, best_terms
from .turns import Ending, endings_from

_MOST_STEPS = 8  # of a cycle, that are measured
_TICKS = 1000


class _Outcome(NamedTuple):
    """A setting that is reported. `starts` are those from which the turns led to it."""

    name: str
    kind: str
    point: Point
    terms: Terms
    starts: Sequence[str] = ()


def play_schemes(
    study: Study, variation: Variation, budget: int | None, progress: Progress | None
) -> dict[str, Any]:
    """Let the owners choose under each scheme, and return the entries for run.json."""
    network, starts = study.network, study.starts
    space = TermSpace({key: axis for key, axis in variation.axes.items() if is_term(key)})
    for corner in space.corners():
        Network(load(network, corner))  # terms that cannot be are refused before the work
    named = Variation({key: axis for key, axis in variation.axes.items() if not is_term(key)})
    in_force = {key: value_in_force(key, network) for key in named.axes}
    schemes = [start.scenario.run.sharing for start in starts]
    problem = Problem(network, schemes, named, None, in_force)
    places = places_by_owner(problem, space.keys)
    trials = study.trials(objective_of(network, None, True), network)
    effort, fresh, record = set_up(problem, starts, trials, None, budget)
    done = 0.0

    def advance(settings: float) -> None:
        """How many turns there will be is not known, so the bar only nears its end."""
        nonlocal done
        done += settings
        if progress:
            progress(int(_TICKS * done / (done + effort.budget * len(starts))), _TICKS)

    tuning, selfish = {}, {}
    for start in starts:
        label = start.labels["scheme"]
        game = Game(problem, start, trials, effort, places, advance)
        search = Search(problem, start, trials, Goal(), effort, lambda tried: advance(0.01))
        outcomes, chosen = _outcomes(game, search, space)
        figures = list(_measured(game, outcomes, fresh))
        best = outcomes[chosen]
        settings = game.settings(best.point, best.terms)
        terms = [[key, value_in_force(key, network), value] for key, value in best.terms.items()]
        tuning[label] = {
            "set": {"run.sharing": game.scheme, **settings},
            "keys": [*problem.rows(settings, label), *terms],
            "at_limit": [problem.space.parameters[n].keys[0] for n in problem.at_ends(best.point)],
            "tried": search.tried + game.tried,
        }
        selfish[label] = {"outcomes": figures, "chosen": chosen, "terms": dict(best.terms)}
    if progress:
        progress(_TICKS, _TICKS)
    return record | {"objective": "cost", "tuning": tuning, "outcomes": without_nan(selfish)}


def _outcomes(game: Game, search: Search, space: TermSpace) -> tuple[list[_Outcome], int]:
    """The joint optimum, any outcome that contracts are to improve on, and the selfish ones.

    The number is that of the one to keep.
    """
    search.run([], [])
    optimum = search.choose([], []).point
    starts = {"the scenario's setting": game.problem.space.origin, "the joint optimum": optimum}
    endings = endings_from(game, starts, {})
    optimum = search.choose([point for each in endings for point in each.points], []).point
    found = list(_named(endings, {}))
    if not space.keys:
        return [_Outcome("joint optimum", "optimum", optimum, {}), *found], 1 + _first(game, found)
    before = found[_first(game, found)]
    terms = best_terms(game, space, optimum, before.point)
    starts = {"the joint optimum": optimum, "the old terms' outcome": before.point}
    found = list(_named(endings_from(game, starts, terms), terms))
    given = [
        _Outcome("joint optimum", "optimum", optimum, terms),
        before._replace(name=f"{before.name}, old terms", kind="before"),
    ]
    return [*given, *found], 2 + _first(game, found)


def _named(endings: Sequence[Ending], terms: Terms) -> Iterator[_Outcome]:
    counts: Counter[str] = Counter()
    for ending in endings:
        counts[ending.kind] += 1
        is_only = sum(each.kind == ending.kind for each in endings) == 1
        name = ending.kind if is_only else f"{ending.kind} {counts[ending.kind]}"
        for step, point in enumerate(ending.points[:_MOST_STEPS], 1):
            own = f"{name}, step {step}" if ending.kind == "cycle" else name
            yield _Outcome(own, ending.kind, point, terms, ending.starts)


def _first(game: Game, outcomes: Sequence[_Outcome]) -> int:
    """The first equilibrium, or with none the setting that an owner gains least by leaving."""

    def most_gained(place: int) -> float:
        if outcomes[place].kind == "equilibrium":
            return -np.inf
        gains = _gains_of_moving(game, outcomes[place], game.last_sample)
        return max(each.mean for each in gains.values())

    return min(range(len(outcomes)), key=most_gained)


def _gains_of_moving(game: Game, outcome: _Outcome, sample: range) -> dict[str, Estimate]:
    """What each owner would gain by the best other choice that was found, or else by staying."""
    point, terms = outcome.point, outcome.terms
    moves = [[*game.reply(owner, point, terms).points, point][0] for owner in game.players]
    here, *there = game.costs([(each, terms) for each in (point, *moves)], sample)
    found = {}
    for owner, costs in zip(game.players, there, strict=True):
        row = game.owners.index(owner)
        found[owner] = Estimate(*np.maximum(Estimate.paired(here[row], costs[row]), 0).tolist())
    return found


def _measured(game: Game, outcomes: Sequence[_Outcome], fresh: range) -> Iterator[dict[str, Any]]:
    costs = game.costs([(each.point, each.terms) for each in outcomes], fresh)
    before = next((c for c, o in zip(costs, outcomes, strict=True) if o.kind == "before"), None)
    for outcome, own in zip(outcomes, costs, strict=True):
        gains, settings = _gains_of_moving(game, outcome, fresh), game.settings(outcome.point, {})
        owners = {
            owner: {"cost": Estimate.of(own[row]), "could_gain": gains.get(owner)}
            | ({} if before is None else {"change": Estimate.paired(own[row], before[row])})
            for row, owner in enumerate(game.owners)
        }
        yield {
            "name": outcome.name,
            "kind": outcome.kind,
            "starts": list(outcome.starts),
            "choices": {key: value for key, _, value in game.problem.rows(settings, "")},
            "cost": Estimate.of(own.sum(axis=0)),
            "above": Estimate.paired(own.sum(axis=0), costs[0].sum(axis=0)),
            "owners": owners,
        }
