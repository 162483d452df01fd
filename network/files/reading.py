"""A scenario file as plain data: dicts and lists, not yet checked."""

import json
from pathlib import Path
from typing import Any

from ..errors import InputError
from .sheets import is_tabular, read_sheets
from .tables import read_text
from .toml_reader import check_bounds, read_toml


def read_data(path: Path) -> dict[str, Any]:
    """Read TOML, a workbook, a folder of CSV tables, or the scenario that a `run.json` records."""
    if is_tabular(path):
        return read_sheets(path)[0]
    if path.suffix.lower() in (".csv", ".tsv"):
        problem = "is one table. Give the folder that holds all the tables of the scenario."
        raise InputError(str(path), problem)
    return _read_json(path) if path.suffix.lower() == ".json" else read_toml(path)


def _read_json(path: Path) -> dict[str, Any]:
    text = read_text(path)
    check_bounds(text, str(path))
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except ValueError as error:
        raise InputError(str(path), f"is not valid JSON: {error}. Mend that.") from None
    data = data.get("scenario", data) if isinstance(data, dict) else data
    if not isinstance(data, dict):
        raise InputError(str(path), "does not hold a scenario. `tierflow init` writes one.")
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f'"{key}" is given twice')
        table[key] = value
    return table
