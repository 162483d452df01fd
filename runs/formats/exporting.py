"""`init` and `export`: a scenario written as TOML, as a workbook or as a folder of CSV tables."""

import re
import warnings
from contextlib import closing
from itertools import takewhile
from pathlib import Path
from typing import Any

from ...network.errors import InputError, suggest
from ...network.files.reading import read_data
from ...network.files.sheets import is_tabular
from ...network.files.sheets.layout import SHEETS, SITES
from ...network.files.sheets.saving import save_csv, save_workbook
from ...network.files.sheets.writing import grids_of
from ...network.files.tables import read_text
from ...network.files.toml_writer import plain, scenario_toml
from ..console import as_typed
from ..results.contents import names_in
from ..results.folders import UNFINISHED, check_no_file_among, holding
from ..scenarios import EXAMPLES, ScenarioLike, example_names, load, locate, tactical_example_names

_SUFFIXES = {"toml": ".toml", "xlsx": ".xlsx", "csv": ""}


def init(
    example: str = "automotive",
    out: str | Path | None = None,
    *,
    format: str | None = None,
    overwrite: bool = False,
) -> Path:
    """Write a bundled example to edit, by default as `EXAMPLE.toml`, and return its path.

    `format` is "toml", "xlsx" or "csv" (a folder of tables). By default `out` tells which.
    """
    if example in tactical_example_names():
        return _init_tactical(example, None if out is None else Path(out), format, overwrite)
    if example not in example_names():
        hint = suggest(str(example), [*example_names(), *tactical_example_names()])
        if Path(str(example)).suffix:
            hint = f"To name the file to write, give --out {example}."
        raise InputError(str(example), f"is not a bundled example. {hint}")
    format = _format_of(None if out is None else Path(out), format)
    path = Path(f"{example}{_SUFFIXES[format]}" if out is None else out)
    source = EXAMPLES / f"{example}.toml"
    data = plain(load(source).as_data())
    # An example that names other files is written with their contents in it.
    text = read_text(source) if data == read_data(source) else None
    _save(data, path, format, _opening_comment(source), overwrite, text)
    return path


def _init_tactical(example: str, out: Path | None, format: str | None, overwrite: bool) -> Path:
    if _format_of(out, format) != "toml":
        problem = "is a plan for one plant, which only TOML holds. Write it as NAME.toml."
        raise InputError(example, problem)
    source = EXAMPLES / "tactical" / f"{example}.toml"
    path = out or Path(source.name)
    _save(read_data(source), path, "toml", "", overwrite, read_text(source))
    return path


def export(
    scenario: ScenarioLike, out: str | Path, *, format: str | None = None, overwrite: bool = False
) -> Path:
    """Write a scenario as `NAME.toml`, `NAME.xlsx` or a folder of CSV tables, and return its path.

    The histories that it names are written into it, so that it needs no other file.
    """
    path = Path(out)
    format = _format_of(path, format)
    data = plain(load(scenario).as_data())
    about = _opening_comment(locate(scenario)) if isinstance(scenario, str | Path) else ""
    _save(data, path, format, about, overwrite)
    return path


def save_new(data: dict[str, Any], path: Path, about: str, overwrite: bool) -> None:
    """Write a scenario's data under a comment, in the form that the path's ending asks for."""
    _save(plain(data), path, _format_of(path, None), about, overwrite)


def examples() -> dict[str, str]:
    """The first sentence of each bundled example."""
    paths = [EXAMPLES / f"{name}.toml" for name in example_names()]
    paths += [EXAMPLES / "tactical" / f"{name}.toml" for name in tactical_example_names()]
    comments = {path.stem: _opening_comment(path) for path in paths}
    return {name: re.split(r"(?<=\w\w\.) (?=[A-Z`])", text)[0] for name, text in comments.items()}


def _opening_comment(path: Path) -> str:
    if path.suffix.lower() != ".toml" or is_tabular(path):
        return ""
    lines = takewhile(lambda line: line.startswith("#"), read_text(path).splitlines())
    return " ".join(word for line in lines if line[:2] != "#:" for word in line[1:].split())


def _format_of(out: Path | None, asked: str | None) -> str:
    if asked is not None and asked not in _SUFFIXES:
        raise InputError("--format", f'"{asked}" is not a format. {suggest(asked, _SUFFIXES)}')
    if out is None:
        return asked or "toml"
    suffix = "" if out.is_dir() else out.suffix.lower()
    implied = next((name for name, ending in _SUFFIXES.items() if ending == suffix), None)
    if implied is None and asked == "csv" and suffix != ".csv":
        return asked
    if implied is None:
        raise InputError(
            str(out),
            "is not a form of scenario. Give NAME.toml, NAME.xlsx, or a NAME with no ending for a "
            "folder of CSV tables.",
        )
    if asked not in (None, implied):
        wanted = f"NAME{_SUFFIXES[asked or implied]}"
        raise InputError(str(out), f"does not go with --format {asked}. Give --out {wanted}.")
    return implied


def _save(
    data: dict[str, Any],
    path: Path,
    format: str,
    about: str,
    overwrite: bool,
    text: str | None = None,
) -> None:
    """Write a draft, and let it take the name only once it has been read back unchanged."""
    about = as_typed(about)  # it may name a file
    check_no_file_among([path] if format == "csv" else [])
    with holding(path) as (_, swap), closing(swap):
        replaced = _replaced_files(path, overwrite)
        draft = swap.draft.with_suffix(_SUFFIXES[format])
        draft.parent.mkdir()
        if format == "toml":
            draft.write_text(text or scenario_toml(data, about), encoding="utf-8")
        elif format == "xlsx":
            save_workbook(grids_of(data), draft, about, _names_of_choices())
        else:
            save_csv(grids_of(data), draft)
        _check_reads_back(draft, data, path)
        if format == "csv":
            swap.complete(replaced, f"{SITES.name}.csv")
        else:
            draft.replace(path.resolve())


def _check_reads_back(draft: Path, data: dict[str, Any], path: Path) -> None:
    try:
        with warnings.catch_warnings(action="ignore"):
            lost = None if read_data(draft) == data else "a value would change"
    except InputError as error:
        lost = error.problem.rstrip(".")
    if lost:
        problem = f"cannot hold this scenario ({lost}), and was not written. Choose another form."
        raise InputError(str(path), problem)


def _replaced_files(path: Path, overwrite: bool) -> list[str]:
    held = [path.name] if path.exists() else []
    if path.is_dir():
        held = [name for name in names_in(path) if name != UNFINISHED]
        ours = {f"{sheet.name}.csv" for sheet in SHEETS}
        if foreign := next((name for name in held if name not in ours), None):
            problem = f'holds "{foreign}", which tierflow did not write. Give --out a new folder.'
            raise InputError(str(path), problem)
    if held and not overwrite:
        raise InputError(str(path), "exists already. Give --out another name, or add --overwrite.")
    return held


def _names_of_choices() -> dict[str, list[str]]:
    from .choices import CATALOGUES

    return {mark: list(catalogue.classes) for mark, catalogue in CATALOGUES.items()}
