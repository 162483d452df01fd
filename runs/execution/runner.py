"""An experiment from its request to its results."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from ...network.catalogue import Named
from ...network.errors import InputError
from ...network.graph.network import Network
from ...network.plugins import Plugin, load_plugins
from ...network.scenario.keys import Scenario
from ..report.reported import PAGE, add_report
from ..report.results import Results
from ..results.folders import ResultFolder, result_folder
from ..results.provenance import described, described_agents, own_laws, own_rules
from ..results.record import record_of
from ..results.runaway import warn_of_runaways
from ..scenarios import (
    OF_SCHEME,
    ScenarioLike,
    blaming,
    label_of,
    load,
    run_settings,
    warn_of_scenario,
)
from ..streams import BLOCK
from .checkpoint import Checkpoint
from .collector import Collector
from .executor import Executor
from .identity import identity_of
from .limits import MOST_REPLICATIONS, MOST_SETTINGS, Need, check_limits, machine_memory
from .precision import Precision
from .request import Request
from .settings import Setting, by_label, prepare
from .variation import Variation

R = TypeVar("R", bound=Results)

_OPTIONS = {
    "service",
    "vary",
    "selfish",
    "permutations",
    *(field.name for field in fields(Request)),
}

_USUAL_SCHEMES = ("orders", "demand", "schedule", "planning-bom")


def run_experiment(
    command: str,
    source: ScenarioLike,
    request: Request,
    *,
    sharing: Any = None,
    schemes: Any = None,
    variation: Variation | None = None,
) -> Results:
    """Carry out a `run`, `compare` or `sweep`: check it, simulate it, and store its results.

    `sharing` replaces the scenario's own scheme, which is run unless there are `schemes`.
    """
    precision = None if request.precision is None else Precision.parse(request.precision)
    changed = run_settings(
        request.set, sharing=sharing, replications=request.replications, seed=request.seed
    )
    variation = variation or Variation({})
    variation.check_against(changed, has_precision=bool(precision))
    with (
        result_folder(
            request.out, command, request.overwrite, request.resume, label_of(source)
        ) as folder,
        each_warning_once(),
    ):
        checkpoint = Checkpoint(folder) if folder else None
        plugins = load_plugins(request.plugins)
        scenario = load(source, changed)
        named = named_schemes(command, schemes, source, scenario, changed, variation)
        if (count := variation.count * len(named)) > MOST_SETTINGS:
            check_limits(scenario, request.trace, count)  # before the points are so much as listed
        variation = variation.seeded(scenario.run.seed)
        settings, network = prepare(source, scenario, changed, named, variation, request)
        warn_of_scenario(network, source, [*changed, *variation.axes])

        record, rules = experiment_record(
            command, source, settings, named, plugins, request, variation
        )
        identity = record["identity"] = identity_of(record, settings)
        results = finished_results(Results, folder, checkpoint, identity)
        if results is None:
            with (
                closing(Executor(request, network, rules, plugins)) as executor,
                saving(checkpoint, identity),
            ):
                collector = Collector(settings, executor, checkpoint, request.progress)
                with blaming_the_scenario(source, {**changed, **variation.axes}):
                    if precision:
                        span = _span(settings, request)
                        total, is_reached = collector.gather_until(precision, *span)
                        record["precision"] |= {"reached": is_reached}
                        _note_replications(total, record["scenario"], network)
                    else:
                        collector.gather_all()
                executor.close()
                results = results_of(Results, collector, record, settings, network, folder)
            if folder:
                add_report(results, folder.path)
        results._cautions.warn()
    return results


def experiment_record(
    command: str,
    source: ScenarioLike,
    settings: Sequence[Setting],
    schemes: Mapping[str, Any],
    plugins: Sequence[Plugin],
    request: Request,
    variation: Variation | None = None,
) -> tuple[dict[str, Any], list[type[Named]]]:
    """What run.json can say before anything is run, and the user's own rules that are used."""
    data = settings[0].scenario.as_data()
    rules = own_rules([setting.scenario.as_data() for setting in settings])
    record = record_of(
        command,
        data,
        source=Path(label_of(source)).name,
        seed=variation.seed if variation else settings[0].scenario.run.seed,
        trace=int(request.trace),
        schemes=schemes,
        **(variation.as_record() if variation else {}),
        plugins=described(plugins, rules) + described_agents(request.agents or {}),
        laws=own_laws(data),
        **_precision_asked(request),
    )
    return record, rules


def finished_results(
    kind: type[R],
    folder: ResultFolder | None,
    checkpoint: Checkpoint | None,
    identity: dict[str, str],
) -> R | None:
    """The results that `--resume` finds already whole, if it does."""
    if not (folder and checkpoint and checkpoint.is_finished(identity)):
        return None
    results = kind.read(folder.path)
    if not (folder.path / PAGE).exists():
        add_report(results, folder.path)
    return results


def results_of(
    kind: type[R],
    collector: Collector,
    record: dict[str, Any],
    settings: Sequence[Setting],
    network: Network,
    folder: ResultFolder | None,
) -> R:
    """Join what was collected, judge it, and write all but the report to the folder."""
    tables, record["one_path"] = collector.tables(), collector.one_path
    profile = tables.pop("profile")
    results = kind(record, tables)
    results.network = network
    order_scales = [setting.order_scales for setting in settings]
    record["runaways"] = warn_of_runaways(results.summary, order_scales)
    scenarios = [setting.scenario for setting in settings]
    record["starts"] = results._cautions.judge_starts(scenarios, profile)
    if folder:
        with folder.draft() as draft:
            results.fill(draft)
    return results


def named_schemes(
    command: str,
    schemes: Any,
    source: ScenarioLike,
    scenario: Scenario,
    changed: Mapping[str, Any],
    variation: Variation,
) -> dict[str, Any]:
    """The schemes to run, each under the name that it has in the results."""
    if schemes is not None:
        _check_none_is_replaced(changed)
        return by_label(schemes, "sharing", variation.axes)
    with blaming(source, changed):
        own = by_label([scenario.run.sharing], "run.sharing", variation.axes)
    return by_label(_USUAL_SCHEMES, "sharing") | own if command == "compare" else own


def _precision_asked(request: Request) -> dict[str, Any]:
    if request.precision is None:
        return {}
    return {"precision": {"target": request.precision, "most": request.most_replications}}


def _note_replications(total: int, data: dict[str, Any], network: Network) -> None:
    """The stored scenario then repeats the run with no precision to ask for."""
    data["run"]["replications"] = total
    run = network.scenario.run.model_copy(update={"replications": total})
    network.scenario = network.scenario.model_copy(update={"run": run})


def _check_none_is_replaced(changed: Mapping[str, Any]) -> None:
    if key := next((key for key in changed if key.startswith(OF_SCHEME)), None):
        table = f'{{ scheme = "NAME", {key.removeprefix(OF_SCHEME)} = VALUE }}'
        raise InputError(key, f"would be replaced by the list of schemes. List it as {table}.")


def _span(settings: Sequence[Setting], request: Request) -> tuple[int, int]:
    """The replications to start from, and the most. A handful could look precise by luck."""
    if request.most_replications > MOST_REPLICATIONS:
        problem = f"passes the limit of {MOST_REPLICATIONS:,}. Give fewer, of more periods."
        raise InputError("max_replications", problem)
    given = settings[0].scenario.run.replications
    each = sum(Need.of(setting.scenario, 0).results for setting in settings) / given
    most = min(request.most_replications, max(int(machine_memory() / 2 / each), given))
    return min(max(given, BLOCK), most), most


@contextmanager
def blaming_the_scenario(source: ScenarioLike, changed: Mapping[str, Any]) -> Iterator[None]:
    """But not for what is wrong with an option, such as --memory."""
    try:
        yield
    except InputError as error:
        with nullcontext() if error.where in _OPTIONS else blaming(source, changed):
            raise


@contextmanager
def saving(checkpoint: Checkpoint | None, identity: dict[str, str]) -> Iterator[None]:
    """Keep the checkpoint open for a block, and after it only if the block was cut short."""
    if not checkpoint:
        yield
        return
    checkpoint.open(identity)
    try:
        yield
    except BaseException as error:
        if checkpoint.count and not _is_final(error):
            error.add_note(f"What is done is kept in {checkpoint.folder}. Add --resume to finish.")
        else:
            with suppress(OSError):
                checkpoint.remove()
        raise
    checkpoint.remove()


def _is_final(error: BaseException) -> bool:
    """A precision or a service that cannot be had will not be had on resuming either."""
    return isinstance(error, InputError) and error.where in ("precision", "service", "vary")


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Every setting and every job would otherwise repeat it."""
    show, seen = warnings.showwarning, set()

    def once(message: Any, *details: Any, **more: Mapping[str, Any]) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            show(message, *details, **more)  # type: ignore[arg-type]

    warnings.showwarning = once  # type: ignore[assignment]
    try:
        yield
    finally:
        warnings.showwarning = show
