"""An experiment from its request to its results."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from ...network.errors import InputError
from ...network.graph.network import Network
from ...network.plugins import load_plugins
from ...network.scenario.keys import Scenario
from ..report.reported import PAGE, add_report
from ..report.results import Results
from ..results.folders import result_folder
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

_OPTIONS = {field.name for field in fields(Request)}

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
        result_folder(request.out, command, request.overwrite, request.resume) as folder,
        _each_warning_once(),
    ):
        checkpoint = Checkpoint(folder) if folder else None
        plugins = load_plugins(request.plugins)
        scenario = load(source, changed)
        named = _named_schemes(command, schemes, source, scenario, changed, variation)
        if (count := variation.count * len(named)) > MOST_SETTINGS:
            check_limits(scenario, request.trace, count)  # before the points are so much as listed
        variation = variation.seeded(scenario.run.seed)
        settings, network = prepare(source, scenario, changed, named, variation, request)
        warn_of_scenario(network, source, [*changed, *variation.axes])

        data = network.scenario.as_data()
        rules = own_rules([setting.scenario.as_data() for setting in settings])
        record = record_of(
            command,
            data,
            source=Path(label_of(source)).name,
            seed=scenario.run.seed,
            trace=int(request.trace),
            schemes=named,
            **variation.as_record(),
            plugins=described(plugins, rules) + described_agents(request.agents or {}),
            laws=own_laws(data),
            **_precision_asked(request),
        )
        identity = record["identity"] = identity_of(record, settings)
        if folder and checkpoint and checkpoint.is_finished(identity):
            results = Results.read(folder.path)
            if not (folder.path / PAGE).exists():
                add_report(results, folder.path)
            results._cautions.warn()
            return results

        with (
            closing(Executor(request, network, rules, plugins)) as executor,
            _saving(checkpoint, identity),
        ):
            collector = Collector(settings, executor, checkpoint, request.progress)
            with _blaming_the_scenario(source, {**changed, **variation.axes}):
                if precision:
                    total, is_reached = collector.gather_until(precision, *_span(settings, request))
                    record["precision"] |= {"reached": is_reached}
                    _note_replications(total, data, network)
                else:
                    collector.gather_all()
            executor.close()
            tables, record["one_path"] = collector.tables(), collector.one_path
            profile = tables.pop("profile")
            results = Results(record, tables)
            results.network = network
            order_scales = [setting.order_scales for setting in settings]
            record["runaways"] = warn_of_runaways(results.summary, order_scales)
            scenarios = [setting.scenario for setting in settings]
            record["starts"] = results._cautions.judge_starts(scenarios, profile)
            if folder:
                with folder.draft() as draft:
                    results.fill(draft)
        if folder:
            add_report(results, folder.path)
        results._cautions.warn()
    return results


def _named_schemes(
    command: str,
    schemes: Any,
    source: ScenarioLike,
    scenario: Scenario,
    changed: Mapping[str, Any],
    variation: Variation,
) -> dict[str, Any]:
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
def _blaming_the_scenario(source: ScenarioLike, changed: Mapping[str, Any]) -> Iterator[None]:
    """But not for what is wrong with an option, such as --memory."""
    try:
        yield
    except InputError as error:
        with nullcontext() if error.where in _OPTIONS else blaming(source, changed):
            raise


@contextmanager
def _saving(checkpoint: Checkpoint | None, identity: dict[str, str]) -> Iterator[None]:
    if not checkpoint:
        yield
        return
    checkpoint.open(identity)
    try:
        yield
    except BaseException as error:
        # A precision that cannot be had belongs to an experiment that can never be finished.
        if checkpoint.count and not (isinstance(error, InputError) and error.where == "precision"):
            error.add_note(f"What is done is kept in {checkpoint.folder}. Add --resume to finish.")
        else:
            with suppress(OSError):
                checkpoint.remove()
        raise
    checkpoint.remove()


@contextmanager
def _each_warning_once() -> Iterator[None]:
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
