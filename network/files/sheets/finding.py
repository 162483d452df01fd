"""The tables of a scenario, in a workbook or in a folder."""

import warnings
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path, PureWindowsPath
from typing import Any

from ...errors import InputError, TierflowWarning
from ..tables import read_table, sheet_names
from ..tables.cells import fold, is_remark
from ..tables.reader import EmptyTableError
from ..tables.text import read_bytes
from ..tables.workbook import is_workbook, sheet_rows
from .layout import SHEETS, SITES, Sheet, sheet_named
from .places import Place
from .reading import data_from_tables

_TEXT_TABLES = (".csv", ".tsv", ".txt")
_EDGES, _ENDS = ("links", "markets"), (("from",), ("to",), ("at",))
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


def is_tabular(path: Path) -> bool:
    """Whether a scenario is a folder or a workbook."""
    try:
        if path.is_dir() or path.suffix.lower() in _WORKBOOKS:
            return True
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return is_workbook(file.read(4))
    except OSError:
        return False


def holds_tables(folder: Path) -> bool:
    """Whether a folder holds a scenario, which shows by its table of sites."""
    return folder.is_dir() and any(sheet_named(file.stem) is SITES for file in _files(folder))


def read_sheets(path: Path) -> tuple[dict[str, Any], list[Place]]:
    """A scenario's data, not yet checked, and the place of each of its keys."""
    in_folder = path.is_dir()
    names = [file.name for file in _files(path)] if in_folder else sheet_names(path)
    stems = {name: Path(name).stem if in_folder else name for name in names}
    found: dict[Sheet, str] = {}
    for name, stem in stems.items():
        if (sheet := sheet_named(stem)) and found.setdefault(sheet, name) != name:
            problem = f'"{found[sheet]}" and "{name}" are both the {sheet.name}. Remove one.'
            raise InputError(str(path), problem)
    if SITES not in found:
        wanted, form = ("sites.csv", "csv") if in_folder else ('sheet "sites"', "xlsx")
        problem = f"has no {wanted}, so it is not a scenario."
        raise InputError(str(path), f"{problem} `tierflow init --format {form}` writes one.")

    def table(name: str, likely: list[str]) -> Any:
        file, sheet = (path / name, None) if in_folder else (path, name)
        try:
            return read_table(file, sheet=sheet, expect=likely)
        except EmptyTableError:
            if in_folder:  # as a failed export leaves it
                _warn(f"{file} is empty, with not even a header. Remove it if so meant.")
            return None

    tables = {sheet: table(name, sheet.likely_columns) for sheet, name in found.items()}
    strangers = [n for n in names if n not in found.values() and not is_remark(stems[n])]
    absent = {fold(sheet.name): sheet.name for sheet in SHEETS if sheet not in found}
    for name in strangers:
        if near := get_close_matches(fold(stems[name]), absent, n=1, cutoff=0.8):
            problem = f'"{name}" is not a table of a scenario. Did you mean "{absent[near[0]]}"?'
            raise InputError(str(path), f'{problem} If not, start its name with "_".')
    data, places = data_from_tables({s: held for s, held in tables.items() if held is not None})
    replayed = {fold(name) for name in _replayed(data, None if in_folder else path.name)}
    for name in strangers:
        if fold(name) not in replayed and (in_folder or _is_filled(path, name)):
            note = f'{path}: "{name}" is not a table of a scenario, and was not read.'
            _warn(f'{note} Start its name with "_" if so meant.')
    _warn_of_stray_sites(data, places)
    return data, places


def _warn_of_stray_sites(data: dict[str, Any], places: list[Place]) -> None:
    """A footnote under the sites would pass for a plant."""
    ends = [place for place in places if place.key[2:] in _ENDS and place.key[0] in _EDGES]
    reached = {str(data[str(group)][name][key]) for (group, name, key), *_ in ends}
    for place in places:
        group, name = place.key[0], place.key[-1]
        if ends and group == "plants" and len(place.key) == 2 and name not in reached:
            _warn(f'{place}: no link or market names "{name}". Remove the row if it is no site.')


def _warn(note: str) -> None:
    warnings.warn(note, TierflowWarning, stacklevel=3)


def _files(folder: Path) -> list[Path]:
    """Less the hidden files and lock files that systems and spreadsheets leave."""
    return sorted(
        file
        for file in folder.iterdir()
        if file.suffix.lower() in (*_TEXT_TABLES, *_WORKBOOKS) and file.name[0] not in ".~"
    )


def _is_filled(workbook: Path, sheet: str) -> bool:
    try:
        return bool(sheet_rows(read_bytes(workbook), str(workbook), sheet).rows)
    except InputError:
        return True


def _replayed(data: Any, workbook: str | None) -> Iterator[str]:
    """The files and sheets that histories name. A sheet with no file is one of this workbook."""
    for key, value in data.items() if isinstance(data, dict) else ():
        if (
            key in ("history", "demand")
            and isinstance(value, dict)
            and "sheet" in value
            and workbook
        ):
            value.setdefault("file", workbook)
        if key in ("history", "file", "sheet") and isinstance(value, str):
            yield from (value, PureWindowsPath(value).name)
        yield from _replayed(value, workbook)
