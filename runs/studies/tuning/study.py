"""`tune`: from a scenario to each scheme's best setting, and their comparison."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any, ParamSpec, Protocol

from ....network.errors import InputError, TierflowWarning
from ....network.files.toml_writer import plain
from ....network.plugins import load_plugins
from ....network.scenario.keys import Scenario
from ...execution.checkpoint import Checkpoint
from ...execution.collector import Collector
from ...execution.executor import Executor
from ...execution.identity import digest_of, identity_of
from ...execution.request import Request, check_count
from ...execution.runner import (
    blaming_the_scenario,
    each_warning_once,
    experiment_record,
    finished_results,
    named_schemes,
    results_of,
    saving,
)
from ...execution.settings import Setting, prepare
from ...execution.variation import SCHEME, Variation
from ...report.reported import add_report
from ...report.tuned import cautions_of
from ...results.folders import result_folder
from ...results.provenance import own_rules
from ...scenarios import ScenarioLike, label_of, load, run_settings, warn_of_scenario
from ...signatures import with_keywords_of
from .parameters import is_number
from .problem import Problem
from .results import Tuning, file_names
from .schemes import objective_of, tune_schemes
from .trials import Trials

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
    **options: Any,
) -> Tuning:
    """Find each scheme's least-cost setting, and compare the schemes at those settings.

    By default each stock's own parameters are searched, under the scenario's own scheme. `vary`
    maps dotted keys to ranges or lists in their place, as in `sweep`. With `service`, at least that
    share of end demand must be served on time. `budget` is the settings to try for each scheme.

    The other arguments are `run`'s. `replications` are those of the final comparison, which the
    search never sees.
    """
    request = Request.of("tune", options)
    variation = _checked(request, vary, service, budget)
    changed = run_settings(request.set, replications=request.replications, seed=request.seed)
    variation.check_against(changed, has_precision=False)
    with (
        result_folder(
            request.out, "tune", request.overwrite, request.resume, label_of(scenario)
        ) as folder,
        each_warning_once(),
    ):
        checkpoint = Checkpoint(folder) if folder else None
        plugins, given = load_plugins(request.plugins), load(scenario, changed)
        named = named_schemes("tune", sharing, scenario, given, changed, Variation({}))
        starts, network = prepare(scenario, given, changed, named, Variation({}), request)
        warn_of_scenario(network, scenario, changed)
        record, rules = experiment_record("tune", scenario, starts, named, plugins, request)
        if folder:
            plain(record["scenario"])  # what cannot be written is refused before the work
        asked = {"service": service and float(service), "ranges": variation.ranges()}
        record |= asked | {"tuned_files": file_names(named)}
        identity = identity_of(record, starts) | {
            "budget, service or ranges": digest_of([asked, budget and int(budget)])
        }
        record["identity"] = identity
        results = finished_results(Tuning, folder, checkpoint, identity)
        if results is None:
            rules = list(dict.fromkeys([*rules, *own_rules(_choices(variation))]))
            with (
                closing(Executor(request, network, rules, plugins)) as executor,
                saving(checkpoint, identity),
                blaming_the_scenario(scenario, {**changed, **variation.axes}),
            ):
                record["objective"] = objective_of(network, service, bool(vary))
                problem = Problem(network, list(named.values()), variation, service)
                trials = Trials(
                    executor, checkpoint, record["objective"], not (rules or request.agents)
                )
                record |= tune_schemes(problem, starts, trials, service, budget, request.progress)
                tuned = [_tuned(start, record["tuning"], request) for start in starts]
                collector = Collector(tuned, executor, checkpoint, None)
                collector.gather_all()
                executor.close()
                results = results_of(Tuning, collector, record, tuned, network, folder)
            if folder:
                add_report(results, folder.path)
        results._cautions.warn()
        for text in cautions_of(results.record):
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


def _choices(variation: Variation) -> list[dict[str, Any]]:
    """The listed values under their keys' last names, among which a user's rule may be."""
    lists = {key: axis for key, axis in variation.axes.items() if isinstance(axis, list)}
    return [{key.rpartition(".")[2]: value} for key, axis in lists.items() for value in axis]


def _tuned(start: Setting, tuning: Mapping[str, Any], request: Request) -> Setting:
    """A scheme's best setting, checked and measured as that of any experiment."""
    label = start.labels["scheme"]
    scenario: Scenario = load(start.scenario, tuning[label]["set"])
    schemes = {label: scenario.run.sharing}
    (setting,), _ = prepare(scenario, scenario, {}, schemes, Variation({}), request)
    case = setting.case._replace(point=start.number + 1)  # no other network may stand in for it
    return replace(setting, number=start.number, family=start.number, case=case)
