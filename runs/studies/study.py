"""What `tune` and `gains` share: trials of many settings, and then a comparison of a few."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple, TypeVar

from ...network.graph.network import Network
from ...network.plugins import load_plugins
from ...network.scenario.keys import Scenario
from ..execution.checkpoint import Checkpoint
from ..execution.collector import Collector
from ..execution.executor import Executor
from ..execution.identity import digest_of, identity_of
from ..execution.request import Request
from ..execution.runner import (
    blaming_the_scenario,
    each_warning_once,
    experiment_record,
    finished_results,
    named_schemes,
    results_of,
    saving,
)
from ..execution.settings import Setting, prepare
from ..execution.variation import Variation
from ..report.reported import add_report
from ..report.results import Results
from ..results.folders import result_folder
from ..results.provenance import own_rules
from ..scenarios import ScenarioLike, label_of, load, run_settings, warn_of_scenario
from .trials import Trials

R = TypeVar("R", bound=Results)


class Study(NamedTuple):
    """What a study starts from. It adds what it finds to `record`."""

    network: Network
    starts: Sequence[Setting]  # the scenario under each scheme
    trials: Callable[..., Trials]  # takes the objective, and the network if its owners' are wanted
    record: dict[str, Any]


def run_study(
    command: str,
    kind: type[R],
    source: ScenarioLike,
    request: Request,
    schemes: Callable[[Scenario], Any],
    variation: Variation,
    asked: Mapping[str, Any],
    work: Callable[[Study], Sequence[Setting]],
) -> R:
    """Do the `work`, and store the results of the settings that it returns.

    `variation` has the keys that it will vary, and `asked` the options that `--resume` must repeat.
    """
    changed = run_settings(request.set, replications=request.replications, seed=request.seed)
    variation.check_against(changed, has_precision=False)
    with (
        result_folder(
            request.out, command, request.overwrite, request.resume, label_of(source)
        ) as folder,
        each_warning_once(),
    ):
        checkpoint = Checkpoint(folder) if folder else None
        plugins, given = load_plugins(request.plugins), load(source, changed)
        named = named_schemes(command, schemes(given), source, given, changed, Variation({}))
        starts, network = prepare(source, given, changed, named, Variation({}), request)
        warn_of_scenario(network, source, changed)
        record, rules = experiment_record(command, source, starts, named, plugins, request)
        identity = identity_of(record, starts) | {k: digest_of(v) for k, v in asked.items()}
        record |= {**asked, "identity": identity}
        results = finished_results(kind, folder, checkpoint, identity)
        if results is None:
            rules = list(dict.fromkeys([*rules, *own_rules(_choices(variation))]))
            with (
                closing(Executor(request, network, rules, plugins)) as executor,
                saving(checkpoint, identity),
                blaming_the_scenario(source, {**changed, **variation.axes}),
            ):
                trials = partial(Trials, executor, checkpoint, not (rules or request.agents))
                settings = work(Study(network, starts, trials, record))
                collector = Collector(settings, executor, checkpoint, None)
                collector.gather_all()
                executor.close()
                results = results_of(kind, collector, record, settings, network, folder)
            if folder:
                add_report(results, folder.path)
        results._cautions.warn()
    return results


def _choices(variation: Variation) -> list[dict[str, Any]]:
    """The listed values under their keys' last names, among which a user's rule may be."""
    lists = {key: axis for key, axis in variation.axes.items() if isinstance(axis, list)}
    return [{key.rpartition(".")[2]: value} for key, axis in lists.items() for value in axis]
