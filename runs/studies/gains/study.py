"""`gains`: from a scenario and two schemes to each owner's part in the gain."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, ParamSpec, Protocol

from ....network.errors import InputError
from ....network.scenario.keys import Scenario
from ....protocols.schemes import SCHEMES
from ...execution.request import Progress, Request, check_count
from ...execution.settings import Setting, by_label
from ...execution.variation import Variation
from ...results.estimate import Estimate
from ...results.record import without_nan
from ...scenarios import ScenarioLike
from ...signatures import with_keywords_of
from ..study import Study, run_study
from ..trials import has_costs
from .division import Division, coalitions_for, transfers
from .results import Gains
from .rollout import MOST_FOR_BEST, best_order, greedy_order
from .savings import Savings
from .shapley import random_orders

MOST_COALITIONS = 1024
_FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS = 5, 1000

P = ParamSpec("P")


class _Gains(Protocol[P]):
    """The signature of `gains`, through which a type checker learns the options of `Request`."""

    def __call__(
        self,
        scenario: ScenarioLike,
        sharing: str | Sequence[Any] | None = None,
        permutations: int | None = None,
        *_: P.args,
        **options: P.kwargs,
    ) -> Gains: ...


def _with_options(options: Callable[P, Request]) -> Callable[[Any], _Gains[P]]:
    return with_keywords_of(options, without=("precision", "max_replications"))


@_with_options(Request)
def gains(
    scenario: ScenarioLike,
    sharing: str | Sequence[Any] | None = None,
    *,
    permutations: int | None = None,
    **options: Any,
) -> Gains:
    """Divide the gain from a scheme among the owners, and find the order for its roll-out.

    `sharing` is the baseline and the scheme: by default `orders` and the scenario's own. Shapley
    values are exact, or with `permutations` sampled along so many random orders of joining.

    The other arguments are `run`'s.
    """
    request = Request.of("gains", options)
    if request.precision is not None:
        raise InputError("precision", "is not for `gains`. Give --replications.")
    if permutations is not None:
        check_count("permutations", permutations, _FEWEST_PERMUTATIONS)
        if (permutations := int(permutations)) > _MOST_PERMUTATIONS:
            raise InputError("permutations", f"is too many. Give {_MOST_PERMUTATIONS:,} or fewer.")
    schemes, work = partial(_schemes, sharing), partial(_divide, request.progress)
    asked = {"permutations": permutations}
    return run_study("gains", Gains, scenario, request, schemes, Variation({}), asked, work)


def _schemes(sharing: Any, scenario: Scenario) -> list[Any]:
    named = by_label([scenario.run.sharing] if sharing is None else sharing, "sharing")
    if sharing is None and "orders" in named:
        return ["orders", "planning-bom"]
    named = {"orders": "orders"} | named if len(named) == 1 else named
    if len(named) != 2:
        problem = "must name a baseline and another scheme. Write it like orders,planning-bom."
        raise InputError("sharing", problem)
    for label, choice in named.items():
        if SCHEMES.build(choice, "sharing")._is_network_wide:
            raise InputError(
                "sharing",
                f'"{label}" controls the whole network, so no group can adopt it alone. '
                "`compare` gives each owner's cost under it.",
            )
    return list(named.values())


def _divide(progress: Progress | None, study: Study) -> Sequence[Setting]:
    scenario, (baseline, shared), done = study.network.scenario, study.starts, 0.0
    if not has_costs(study.network):
        problem = "there is no gain to divide: nothing has a cost."
        raise InputError("", f"{problem} Give a holding_cost and a backlog_cost.")

    def advance(runs: float) -> None:
        nonlocal done
        done += runs
        if progress:
            progress(int(100 * min(done, expected)), 100 * expected)

    trials = study.trials("cost", study.network)
    savings, owners = Savings(baseline, shared, trials, advance), trials.owners
    players = [owner for owner in owners if any(owner in ends for ends in savings.links.values())]
    _check_size(players, study.record["permutations"])
    orders = random_orders(players, study.record["permutations"] or 0, scenario.run.seed)
    is_best, sets = len(savings.links) <= MOST_FOR_BEST, coalitions_for(players, orders)
    expected = len(set(map(savings.among, sets))) + 3 * len(savings.links)
    expected = 2 ** len(savings.links) if is_best else expected

    division = Division(savings, owners, players, orders)
    order = best_order(savings) if is_best else greedy_order(savings, scenario.links)
    found = list(division.of_owners())
    figures = {
        "owners": found,
        "payments": list(transfers({each["owner"]: each["payment"].mean for each in found})),
        "coalitions": list(division.of_coalitions()),
        "rollout": list(_steps(savings, order)),
        "is_best_order": is_best,
        "runs": len(savings.costs),
    }
    study.record["gains"] = without_nan(figures)
    advance(expected)
    return study.starts


def _check_size(players: Sequence[str], permutations: int | None) -> None:
    if not players:
        raise InputError(
            "links",
            "none can be connected: each is from outside or has a `sharing` of its own. Add a link "
            "between two sites, or remove a `sharing`.",
        )
    if not permutations and 2 ** len(players) > MOST_COALITIONS:
        count = f"{2 ** len(players):,}" if len(players) < 40 else f"2^{len(players)}"
        raise InputError(
            "",
            f"{len(players):,} owners form {count} coalitions, and the limit for exact Shapley "
            f"values is {MOST_COALITIONS:,}. Add --permutations 20 to sample them, with intervals, "
            "or give several sites one `owner`.",
        )


def _steps(savings: Savings, order: Sequence[str]) -> Iterator[dict[str, Any]]:
    sets = [frozenset(order[:count]) for count in range(len(order) + 1)]
    savings.simulate(sets)
    for link, before, after in zip(order, sets, sets[1:], strict=False):
        total = savings.total(after)
        yield {
            "link": link,
            "gain": Estimate.paired(total, savings.total(before)),
            "total": total.mean(),
        }
