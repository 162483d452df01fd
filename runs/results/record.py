"""`run.json`, the record of how results were made, and the Parquet files beside it."""

import json
import math
import platform
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...network.catalogue import Named
from ...network.errors import InputError
from ..console import as_typed

RESULT_FORMAT = 1
_PACKAGES = ("mesa", "numpy", "scipy", "pandas", "networkx")


def record_of(command: str, scenario: dict[str, Any], **options: Any) -> dict[str, Any]:
    """What run.json holds for a command that ran a scenario."""
    header = {"format": RESULT_FORMAT, "command": command}
    return {**header, **options, "versions": dict(versions()), "scenario": scenario}


def tool_record(command: str, packages: list[str], **options: Any) -> dict[str, Any]:
    """The run.json of a planning tool, which has no scenario."""
    used = {name: version(name) for name in ("tierflow", *packages)}
    return {"format": RESULT_FORMAT, "command": command, **options, "versions": used}


@cache
def versions() -> dict[str, str]:
    """The versions of Python and of the packages on which results depend."""
    # These are imported anyway, and their metadata is slow to read.
    found = {name: import_module(name).__version__ for name in _PACKAGES}
    return {"tierflow": version("tierflow"), **found, "python": platform.python_version()}


def write_parquet(table: pd.DataFrame, path: Path) -> None:
    """Write a table. Python opens the file, as pyarrow fails on a path foreign to the locale."""
    path.write_bytes(table.to_parquet(index=False))


def read_parquet(path: Path) -> pd.DataFrame:
    """Read a table that `write_parquet` wrote."""
    with path.open("rb") as file:
        return pd.read_parquet(file)


def write_record(record: dict[str, Any], folder: Path) -> None:
    """Write a folder's run.json."""
    text = json.dumps(record, indent=1, ensure_ascii=False, default=_as_data)
    (folder / "run.json").write_text(as_typed(text) + "\n", encoding="utf-8")


def read_record(folder: Path) -> dict[str, Any]:
    """Read a folder's run.json, and refuse one of a newer format."""
    path = folder / "run.json"
    try:
        record: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
        stored = int(record["format"])
    except (OSError, ValueError, KeyError, TypeError):
        problem = "holds no readable run.json. Name a folder that --out wrote (`batches` has none)."
        raise InputError(str(folder), problem) from None
    if stored > RESULT_FORMAT:
        raise InputError(str(path), "was written by a newer tierflow. Upgrade to read it.")
    return record


def without_nan(data: Any) -> Any:
    """Plain data with None for NaN, since JSON has no such number."""
    if isinstance(data, dict):
        return {key: without_nan(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [without_nan(each) for each in data]
    return None if isinstance(data, float) and math.isnan(data) else data


def _as_data(value: Any) -> Any:
    if isinstance(value, Named):
        return value.as_table()
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return value.model_dump() if hasattr(value, "model_dump") else repr(value)
