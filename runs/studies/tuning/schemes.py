"""Tuning the schemes one after another, and measuring what was gained on fresh numbers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ....network.errors import InputError
from ....network.graph.network import Network
from ....protocols.schemes import SCHEMES
from ...execution.chance import Chance
from ...execution.request import Progress
from ...execution.settings import Setting
from ...recording.stock_classes import shortage_cost
from ...results.estimate import Estimate
from ...results.record import without_nan
from ...wording import listed, number, percent, value_text
from ..trials import Totals, Trials, has_costs
from .curves import at_equal_service, curve_points, service_of
from .effort import Effort
from .parameters import Point
from .problem import Problem, poorer_than
from .ranking import Goal, Trial
from .search import Search
from .stock_parameters import priced_stocks

_FEWEST_TO_CONFIRM = 50  # replications. A margin for fewer would cost more than it is worth
_NO_KEYS = "or leave out this scheme, under which there is nothing to search"
_TICKS = 1000  # of progress, for each scheme


def objective_of(network: Network, service: float | None, is_named: bool) -> str:
    """The metric to minimise."""
    settings = [stock.settings for stock in network.stocks.values()]
    is_costed = has_costs(network)
    if service or (is_costed and (is_named or priced_stocks(network))):
        return "cost" if is_costed else "stock"
    lack = (
        "no shortage has a cost, so the best stock would be none"
        if is_costed
        else "nothing has a cost"
    )
    price = "lost_sale_cost" if any(each.lost_sales for each in settings) else "backlog_cost"
    remedy = f"Give a holding_cost and a {price}, or ask for a service, as in --service 0.99."
    raise InputError("", f"there is nothing to minimise: {lack}. {remedy}")


def tune_schemes(
    problem: Problem,
    starts: Sequence[Setting],
    trials: Trials,
    service: float | None,
    budget: int | None,
    progress: Progress | None,
) -> dict[str, Any]:
    """Search under each scheme, and return the entries for run.json."""
    effort, fresh, record = set_up(problem, starts, trials, service, budget)
    doubt = math.sqrt(1 / len(effort.samples[-1]) + 1 / max(len(fresh), _FEWEST_TO_CONFIRM))
    goal = Goal(1 - service, doubt) if service else Goal()
    total = _TICKS * len(starts) + _TICKS // 10  # the last part is for the curves

    def tell(turn: int, tried: float) -> None:
        if progress:
            progress(int(_TICKS * (turn + min(tried / effort.budget, 1))), total)

    # A scheme can do whatever a poorer one does, so those come first.
    in_turn = sorted(starts, key=lambda each: len(poorer_than(each.scenario.run.sharing)))
    searches = {
        start.labels["scheme"]: Search(problem, start, trials, goal, effort, partial(tell, turn))
        for turn, start in enumerate(in_turn)
    }
    best = _best_of_each(problem, searches)
    if not service:
        _check_has_effect(problem, searches.values(), trials)

    found, curves = {}, {}
    for start in starts:
        label = start.labels["scheme"]
        search, chosen = searches[label], best[label]
        if service and not goal.is_met(chosen):
            raise _out_of_reach(problem, search, chosen, label, service, trials.objective)
        points = curve_points(problem, search, chosen)
        settings = [problem.settings(search.scheme, point) for point in points]
        before, *curve = trials.run(start, [{}, *settings], fresh)
        if not (before and curve[0]):
            assert trials.refusal
            raise trials.refusal
        curves[label] = list(filter(None, curve))
        found[label] = {
            "set": {"run.sharing": search.scheme, **settings[0]},
            "keys": problem.rows(settings[0], label),
            "at_limit": search.held_back(chosen),
            "tried": search.tried,
            "last_gain": search.last_gain,
            **_figures(before, curves[label]),
        }
    if progress:
        progress(total, total)
    return record | {
        "tuning": without_nan(found),
        "equal_service": without_nan(at_equal_service(curves, service)),
    }


def set_up(
    problem: Problem,
    starts: Sequence[Setting],
    trials: Trials,
    service: float | None,
    budget: int | None,
) -> tuple[Effort, range, dict[str, Any]]:
    """A search's effort, the fresh replications, and what run.json says of its scope."""
    _check_has_parameters(problem, starts)
    is_random = any(_is_random(start, trials) for start in starts)
    effort = Effort.of(problem, starts, budget, is_random)
    ends = (problem.network.stocks[end.stock] for end in problem.network.end_items)
    record = {
        "budget": effort.budget,
        "samples": [len(sample) for sample in effort.samples] if is_random else [],
        "left_alone": ["/".join(key) for key in problem.left_alone],
        "is_fair": bool(service) or all(shortage_cost(stock.settings) for stock in ends),
    }
    return effort, range(starts[0].scenario.run.replications if is_random else 1), record


def _best_of_each(problem: Problem, searches: Mapping[str, Search]) -> dict[str, Trial]:
    """Run the searches in their order, in which a scheme follows those that it includes."""
    best: dict[str, Trial] = {}

    def fallbacks(search: Search) -> list[Point]:
        poorer = (name for name in poorer_than(search.scheme) if name in best)
        return [problem.ignoring(best[name].point, name) for name in poorer]

    def hints() -> list[Point]:
        return [problem.heeding(each.point) for each in best.values()]

    for label, search in searches.items():
        search.run(hints(), fallbacks(search))
        best[label] = search.choose([], fallbacks(search))
    # Each now tries what the others found, so that none gains merely by coming later.
    for label, search in searches.items():
        best[label] = search.choose(hints(), fallbacks(search))
    return best


def _check_has_effect(problem: Problem, searches: Iterable[Search], trials: Trials) -> None:
    if any(len({each.cost for each in search.first.trials.values()}) > 1 for search in searches):
        return
    keys = listed([key for each in problem.space.parameters for key in each.keys], 3)
    reason = f"there is nothing to vary: no value of {keys} changes the cost."
    remedy = "Name other keys, as in --vary KEY=LOW..HIGH."
    raise trials.refusal or InputError("vary", f"{reason} {remedy}")


def _check_has_parameters(problem: Problem, starts: Sequence[Setting]) -> None:
    if problem.switches.start:
        return
    reason = "no stock has a risk, a level, a gain or a gamma that matters"
    if problem.left_alone:
        reason += ", but for those whose shortages cost nothing"
    if all(SCHEMES.build(s.scenario.run.sharing, "sharing")._is_network_wide for s in starts):
        reason = "the planner sets every level from the costs"
    remedy = "Name keys of your own, as in --vary plants.NAME.policy.level=0..100."
    raise InputError("", f"there is nothing to vary: {reason}. {remedy}")


def _is_random(start: Setting, trials: Trials) -> bool:
    """Whether anything is left to chance. A user's rule may draw numbers, so it is run to see."""
    if start.chance is not Chance.UNKNOWN:
        return start.chance is Chance.SOME
    (totals,) = trials.run(start, [{}], range(8))
    return totals is None or bool(np.ptp(totals[:3], axis=1).any())


def _figures(before: Totals, curve: Sequence[Totals]) -> dict[str, Any]:
    """All on the fresh numbers. The curve begins with the best setting."""
    return {
        "start": {"cost": Estimate.of(before.cost), "service": service_of(before)},
        "gain": Estimate.paired(before.cost, curve[0].cost),
        "curve": [{"cost": Estimate.of(each.cost), "service": service_of(each)} for each in curve],
    }


def _out_of_reach(
    problem: Problem, search: Search, best: Trial, scheme: str, service: float, objective: str
) -> InputError:
    rows = problem.rows(problem.settings(search.scheme, best.point), scheme)
    setting = listed([f"{key} = {value_text(value, 4)}" for key, _, value in rows], 4)
    served, sure = percent(1 - best.totals.late_share), percent(max(1 - best.late, 0))
    margin = f", or {sure} allowing for chance" * (sure != served)
    remedy = "vary other keys or wider ranges, or raise --budget" if rows else _NO_KEYS
    return InputError(
        "service",
        f"no setting that was tried under {scheme} serves {percent(service)} of end demand on "
        f"time. The best serves {served}{margin}, for a {objective} of {number(best.cost)}"
        f"{f', with {setting}' * bool(rows)}. Ask for less, {remedy}.",
    )
