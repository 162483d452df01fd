"""Loading a scenario from any of its forms, and naming its file in errors."""

import os
import pickle
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..network.errors import InputError, TierflowWarning, suggest
from ..network.files.loading import scenario_from
from ..network.files.overrides import overridden
from ..network.files.reading import read_data
from ..network.files.sheets import holds_tables, is_tabular, placed, read_sheets
from ..network.graph.network import Network
from ..network.graph.warnings import warnings_about
from ..network.scenario.keys import Scenario

EXAMPLES = Path(__file__).parent / "examples"

ScenarioLike = str | Path | Mapping[str, Any] | Scenario | Network
"""A file or folder, a bundled example's name, plain data in the file's shape, or what `load` or
`check` returned."""

OF_SCHEME = "run.sharing."
"""How the dotted key of a scheme's parameter starts."""

_REMEDIES = {
    "DiGraph": "Give tierflow.from_graph(graph).",
    "MultiDiGraph": "Give tierflow.from_graph(graph).",
    "Imported": "Give its `data`.",
}


def example_names() -> list[str]:
    """The bundled examples that are networks."""
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def tactical_example_names() -> list[str]:
    """The bundled examples for `tactical`."""
    return sorted(path.stem for path in (EXAMPLES / "tactical").glob("*.toml"))


def locate(name: str | Path) -> Path:
    """The path of a file or a bundled example. The user's own file comes first."""
    path = Path(name)
    if str(name) in example_names() and not (path.is_file() or holds_tables(path)):
        return EXAMPLES / f"{name}.toml"
    if not (str(name) and os.path.exists(path)):  # noqa: PTH110  (it allows for any name)
        if str(name) in tactical_example_names():
            problem = f"is a plan for one plant, not a network. Use `tierflow tactical {name}`."
            raise InputError(str(name), problem)
        nearby = [str(other) for kind in ("*.toml", "*.xlsx") for other in path.parent.glob(kind)]
        hint = suggest(str(name), [*nearby, *example_names()])
        raise InputError(str(name), f"is neither a file nor a bundled example. {hint}")
    return path


def label_of(scenario: ScenarioLike) -> str:
    """The name by which the user gave a scenario, or "" if it is no file or example."""
    return str(scenario) if isinstance(scenario, str | Path) else ""


@contextmanager
def blaming(scenario: ScenarioLike, set: Iterable[str] | None = None) -> Iterator[None]:
    """Put the scenario's file, and in a table the cell, in front of the errors that lack it.

    No cell is blamed for the dotted keys in `set`, whose values came from elsewhere.
    """
    try:
        yield
    except InputError as error:
        raise _blamed(error, scenario, set) from error.__cause__


def warn_of_scenario(network: Network, scenario: ScenarioLike, set: Iterable[str] | None) -> None:
    """Warn of likely mistakes in `network`, built from `scenario` with the keys `set` changed."""
    for warning in warnings_about(network):
        warnings.warn(str(_blamed(warning, scenario, set)), TierflowWarning, stacklevel=3)


def _blamed(error: InputError, scenario: ScenarioLike, set: Iterable[str] | None) -> InputError:
    label = label_of(scenario)
    names = "|".join(map(re.escape, (label, str(Path(label)))))
    if not label or re.match(rf"({names})($|[,:/\\])", error.where):
        return error
    is_set = any(error.where.startswith(key) for key in set or ())
    return (None if is_set else _in_its_cell(error, Path(label))) or error.within(label)


def _in_its_cell(error: InputError, path: Path) -> InputError | None:
    """The tables are read again, so that a scenario need not carry its origin about."""
    if not (error.where and is_tabular(path)):
        return None
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        return placed(error, read_sheets(path)[1])
    return None


def load(scenario: ScenarioLike, set: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario and check its keys and values. `set` maps dotted keys to new values."""
    _check_is_mapping(set)
    with blaming(scenario, set):
        if isinstance(scenario, Network):
            data, folder = scenario.scenario.as_data(), Path()
        elif isinstance(scenario, Scenario):
            data, folder = scenario.as_data(), Path()
        elif isinstance(scenario, Mapping):
            data, folder = dict(scenario), Path()
        elif isinstance(scenario, str | Path):
            path = locate(scenario)
            data, folder = _read(path), path if path.is_dir() else path.parent
        else:
            kind = type(scenario).__name__
            remedy = _REMEDIES.get(kind, "Give a file, an example's name or a dict.")
            raise InputError("scenario", f"is of type {kind}. {remedy}")
        if {"demand", "plan"} <= data.keys():
            raise InputError("", "is a plan for one plant, not a network. Use `tierflow tactical`.")
        return scenario_from(overridden(data, set) if set else data, folder)


def _read(path: Path) -> dict[str, Any]:
    """A sweep loads its file once for each setting, so TOML is parsed again only if it changed."""
    with suppress(OSError):
        if path.suffix == ".toml" and path.is_file():
            return pickle.loads(_parsed(path, path.read_bytes()))
    return read_data(path)


@lru_cache(1)
def _parsed(path: Path, content: bytes) -> bytes:
    return pickle.dumps(read_data(path))  # the quickest form to take a fresh copy from


def run_settings(set: Mapping[str, Any] | None, **run: Any) -> dict[str, Any]:
    """`set`, with the keys of `[run]` that were given as options of their own."""
    _check_is_mapping(set)
    options = {f"run.{key}": value for key, value in run.items() if value is not None}
    settings = {**(set or {}), **options}
    # A scheme's parameters come last, or the choice of the scheme would wipe them.
    return dict(sorted(settings.items(), key=lambda pair: pair[0].startswith(OF_SCHEME)))


def _check_is_mapping(set: object) -> None:
    if set and not isinstance(set, Mapping):
        raise InputError("set", 'must map keys to values. Write it like {"run.periods": 100}.')
