"""`tune`: from a scenario to each scheme's best setting, and their comparison."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ParamSpec, Protocol

from ....network.errors import InputError, TierflowWarning
from ....network.files.toml_writer import plain
from ....network.scenario.keys import Scenario
from ...execution.request import Request, check_count
from ...execution.settings import Setting, prepare
from ...execution.variation import SCHEME, Variation
from ...report.selfish import cautions_of as selfish_cautions
from ...report.tuned import cautions_of
from ...scenarios import ScenarioLike, load
from ...signatures import with_keywords_of
from ..study import Study, run_study
from .parameters import is_number
from .problem import Problem
from .results import Tuning, file_names
from .schemes import objective_of, tune_schemes
from .selfish.choices import is_term
from .selfish.schemes import play_schemes

_LEAST_BUDGET = 10

P = ParamSpec("P")


class _Tune(Protocol[P]):
    """The signature of `tune`, through which a type checker learns the options of `Request`."""

    def __call__(
        self,
        scenario: ScenarioLike,
        sharing: str | Sequence[Any] | None = None,
        vary: Mapping[str, Any] | None = None,
        service: float | None = None,
        budget: int | None = None,
        selfish: bool = False,
        *_: P.args,
        **options: P.kwargs,
    ) -> Tuning: ...


def _search(options: Callable[P, Request]) -> Callable[[Any], _Tune[P]]:
    return with_keywords_of(options, without=("precision", "max_replications"))


@_search(Request)
def tune(
    scenario: ScenarioLike,
    sharing: str | Sequence[Any] | None = None,
    *,
    vary: Mapping[str, Any] | None = None,
    service: float | None = None,
    budget: int | None = None,
    selfish: bool = False,
    **options: Any,
) -> Tuning:
    """Find each scheme's least-cost setting, and compare the schemes at those settings.

    By default each stock's own parameters are searched, under the scenario's own scheme. `vary`
    maps dotted keys to ranges or lists in their place, as in `sweep`. With `service`, at least that
    share of end demand must be served on time. `budget` is the settings to try for each scheme.

    With `selfish`, each owner chooses its own keys for its own cost, and the result is where they
    end up. Any terms of contracts in `vary` are then searched for those that align the owners.

    The other arguments are `run`'s. `replications` are those of the final comparison, which the
    search never sees.
    """
    request = Request.of("tune", options)
    variation = _checked(request, vary, service, budget)
    _check_players(selfish, service, variation)

    def work(study: Study) -> list[Setting]:
        record = study.record
        if request.out is not None:
            plain(record["scenario"])  # what cannot be written is refused before the work
        if selfish:
            record |= play_schemes(study, variation, budget, request.progress)
        else:
            objective = record["objective"] = objective_of(study.network, service, bool(vary))
            schemes = [start.scenario.run.sharing for start in study.starts]
            problem = Problem(study.network, schemes, variation, service)
            trials = study.trials(objective)
            record |= tune_schemes(problem, study.starts, trials, service, budget, request.progress)
        record["tuned_files"] = file_names(record["schemes"])
        return [_tuned(start, record["tuning"], request) for start in study.starts]

    asked = {"service": service and float(service), "ranges": variation.ranges()}
    asked |= {"budget": budget and int(budget), "selfish": bool(selfish)}
    results = run_study(
        "tune", Tuning, scenario, request, lambda _: sharing, variation, asked, work
    )
    for text in (selfish_cautions if selfish else cautions_of)(results.record):
        warnings.warn(text[0].lower() + text[1:], TierflowWarning, stacklevel=2)
    return results


def _checked(request: Request, vary: Any, service: Any, budget: Any) -> Variation:
    if request.precision is not None:
        raise InputError("precision", "is not for `tune`. Give --replications, or run its result.")
    if service is not None and not (is_number(service) and 0 < service <= 1):
        hint = f"{service / 100:g}" if is_number(service) and 1 < service <= 100 else "0.99"
        raise InputError("service", f"is {service!r}. Give a share from 0 to 1, such as {hint}.")
    if budget is not None:
        check_count("budget", budget, _LEAST_BUDGET)
    if vary is None:
        return Variation({})
    if isinstance(vary, Mapping) and SCHEME in vary:
        raise InputError(SCHEME, "cannot be varied here. List the schemes with --sharing.")
    return Variation.of_ranges(vary)


def _check_players(selfish: bool, service: float | None, variation: Variation) -> None:
    if selfish and service is not None:
        problem = "is the network's target, and no selfish owner's. Give a backlog_cost instead."
        raise InputError("service", problem)
    if not selfish and (term := next(filter(is_term, variation.axes), None)):
        raise InputError(term, "moves cost between owners, and leaves the total. Add --selfish.")


def _tuned(start: Setting, tuning: Mapping[str, Any], request: Request) -> Setting:
    """A scheme's best setting, checked and measured as that of any experiment."""
    label = start.labels["scheme"]
    scenario: Scenario = load(start.scenario, tuning[label]["set"])
    schemes = {label: scenario.run.sharing}
    (setting,), _ = prepare(scenario, scenario, {}, schemes, Variation({}), request)
    case = setting.case._replace(point=start.number + 1)  # no other network may stand in for it
    return replace(setting, number=start.number, family=start.number, case=case)
