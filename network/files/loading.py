"""From a scenario's plain data to a checked `Scenario` that needs no other file."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, TierflowWarning, suggest
from ..fields import validate
from ..laws.demand import Replay, is_replay
from ..scenario.dates import with_days
from ..scenario.keys import FORMAT, Line, LineHistory, Market, Scenario
from ..scenario.migration import migrated
from .histories.history import History
from .histories.reading import read_history

_READING = {"period", "item", "quantity", "sheet", "gaps", "returns"}


def scenario_from(data: Mapping[str, Any], folder: Path = Path()) -> Scenario:
    """Check the keys and values, and read in the histories, whose paths start from `folder`."""
    version = data.get("format")
    if version is None:
        raise InputError("format", f"is missing. Put `format = {FORMAT}` on the first line.")
    if isinstance(version, str):
        raise InputError("format", f"must be a number. Write `format = {FORMAT}`, without quotes.")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            "format",
            f"{version} is newer than this tierflow, which reads {FORMAT}. Upgrade tierflow.",
        )
    if version not in range(1, FORMAT + 1):
        raise InputError("format", f"{version} is not a format. Write `format = {FORMAT}`.")
    scenario = validate(Scenario, with_days(migrated(data)))
    files = _HistoryFiles(folder)
    read = {
        "lines": {n: _line_with_history(n, v, files) for n, v in scenario.lines.items()},
        "markets": {n: _market_with_history(n, v, files) for n, v in scenario.markets.items()},
    }
    return scenario.model_copy(update={key: table for key, table in read.items() if table})


class _HistoryFiles:
    """Reads each history, and warns of it, once, however many markets replay it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._read: dict[tuple[Any, ...], History] = {}

    def read(self, source: LineHistory | Replay, where: str) -> History:
        if source.values is not None:
            raise InputError(where, "has both a `file` and `values`. Keep one.")
        path = Path(source.file or "")
        if not (self._folder / path).exists():
            path = Path(str(path).replace("\\", "/"))
        options = source.model_dump(include=_READING)
        key = (path, *sorted(options.items()))
        if key not in self._read:
            try:
                self._read[key] = read_history(self._folder / path, **options)
            except InputError as error:
                raise error.within(where) from None
            for note in self._read[key].notes:
                warnings.warn(note, TierflowWarning, stacklevel=2)
        return self._read[key]


def _line_with_history(name: str, line: Line, files: _HistoryFiles) -> Line:
    if not (line.history and line.history.file):
        return line
    where = f"lines.{name}.history"
    history = files.read(line.history, where)
    values = dict(zip(history.items, history.quantities.T.tolist(), strict=True))
    used = [*(item for shares in line.stations.values() for item in shares), *line.options]
    for item in used:
        if item not in values:
            problem = f'{line.history.file} has no quantities for "{item}".'
            raise InputError(where, f"{problem} {suggest(item, values)}")
    if unused := [item for item in values if item not in used]:
        listed = ", ".join(unused[:5]) + (f" and {len(unused) - 5} more" if unused[5:] else "")
        note = f"{where}: in no station or option, so not replayed: {listed}."
        warnings.warn(note, TierflowWarning, stacklevel=2)
    return line.model_copy(update={"history": LineHistory(values={i: values[i] for i in used})})


def _market_with_history(name: str, market: Market, files: _HistoryFiles) -> Market:
    if not (is_replay(market.demand) and "file" in market.demand):
        return market
    where = f"markets.{name}.demand"
    replay = validate(Replay, market.demand, where)
    history = files.read(replay, where)
    taken = replay.take or (history.items[0] if len(history.items) == 1 else market.item)
    if taken not in history.items:
        raise InputError(
            where,
            f'{replay.file} has no quantities for "{taken}". {suggest(taken, history.items)} '
            "Name the one to replay with `take`.",
        )
    values = history.quantities[:, history.items.index(taken)].tolist()
    kept = replay.model_dump(include={"law", "mean", "sd"}, exclude_none=True)
    return market.model_copy(update={"demand": {**kept, "values": values}})
