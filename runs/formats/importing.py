"""`import`: a scenario made of a bill of materials, or of a real chain of Willems (2008)."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...network.errors import InputError, TierflowWarning
from ...network.files.bom.notes import Notes
from ...network.files.bom.reading import read_bom
from ...network.files.willems import Imported, chain_numbers, read_chain
from ...network.graph.network import Network
from ..execution.limits import check_limits
from ..model import Model
from ..scenarios import load
from .exporting import save_new

if TYPE_CHECKING:
    import pandas as pd


def import_chain(
    file: str | Path,
    chain: int | str | None = None,
    out: str | Path | None = None,
    *,
    overwrite: bool = False,
) -> Imported:
    """One chain of Willems's (2008) workbook, written to `out` if that is given.

    The result's `data` can be run as it is, and its `notes` say what was rounded or simplified.
    """
    return _saved(read_chain(Path(file), chain).imported, file, out, overwrite)


def import_bom(
    file: "str | Path | pd.DataFrame",
    out: str | Path | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] | None = None,
    assume: Mapping[str, float] | None = None,
    sheet: str | None = None,
    end_item: str | None = None,
    repeats: str | None = None,
    decimal: str | None = None,
    overwrite: bool = False,
) -> Imported:
    """The scenario of a bill of materials, written to `out` if that is given.

    `columns` maps roles, such as "parent" or "lead_time", to the names of columns, and `assume`
    replaces figures such as "demand". The result's `data` can be run as it is, and its `notes`
    say what was read and assumed. What is in doubt is also given as warnings.
    """
    imported, notes = _checked_bom(
        file,
        columns=columns,
        ignore=ignore,
        assume=assume,
        sheet=sheet,
        end_item=end_item,
        repeats=repeats,
        decimal=decimal,
    )
    for question in notes.questions:
        warnings.warn(question, TierflowWarning, stacklevel=2)
    return _saved(imported, file, out, overwrite)


def import_file(
    file: Path, out: Path, chain: str | None, overwrite: bool, **of_bom: Any
) -> Imported:
    """Import either kind of file, for the command, which prints the notes."""
    if chain is None and (of_bom["sheet"] is not None or not chain_numbers(file)):
        return _saved(_checked_bom(file, **of_bom)[0], file, out, overwrite)
    if any(of_bom.values()):
        problem = "is read as the chains of Willems (2008). Give only --chain, --out, --overwrite."
        raise InputError(str(file), f"{problem} For a bill of materials, leave --chain out.")
    return import_chain(file, chain, out, overwrite=overwrite)


def _checked_bom(file: Any, **options: Any) -> tuple[Imported, Notes]:
    data, notes = read_bom(file, **options)
    try:
        scenario = load(data)
        check_limits(scenario, trace=1)
        Model(Network(scenario), replications=1, trace=0)
    except InputError as error:
        source = str(file) if isinstance(file, str | Path) else "the frame"
        raise error.within(f"{source} gives a scenario that cannot be run") from None
    return Imported(data, notes.lines()), notes


def _saved(imported: Imported, file: Any, out: str | Path | None, overwrite: bool) -> Imported:
    if out is not None:
        path = Path(out)
        if isinstance(file, str | Path) and path.exists() and path.samefile(file):
            raise InputError(str(out), "is the file being imported. Give --out another name.")
        save_new(imported.data, path, "\n".join(imported.notes), overwrite)
    return imported
