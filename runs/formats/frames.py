"""A scenario from pandas frames and back. They are the sheets of its workbook."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...network.errors import InputError, suggest
from ...network.files.sheets import placed
from ...network.files.sheets.layout import SETTINGS, SHEETS, sheet_named
from ...network.files.sheets.reading import data_from_tables
from ...network.files.sheets.writing import grids_of
from ...network.files.tables import table_from_frame
from ...network.files.toml_writer import toml_value
from ...network.graph.network import Network
from ...network.scenario.keys import Scenario
from ..scenarios import ScenarioLike, load


def from_frames(**tables: "pd.DataFrame | Mapping[str, Any]") -> Scenario:
    """Build and check a scenario from frames named `sites`, `links`, `bom`, `mix` and so on.

    `settings` may also be a dict of dotted keys. An error names the frame, the row (from 1) and
    the column.
    """
    found = {}
    for name, frame in tables.items():
        if (sheet := sheet_named(name)) is None:
            hint = suggest(name, (sheet.name for sheet in SHEETS))
            raise InputError(name, f"is not a table of a scenario. {hint}")
        if sheet in found:
            raise InputError(name, f'is another name for "{sheet.name}". Give one of them.')
        if sheet is SETTINGS and isinstance(frame, Mapping):
            frame = pd.DataFrame(list(frame.items()), columns=["key", "value"], dtype=object)
        if isinstance(frame, pd.DataFrame):
            frame = frame.astype(object).apply(_with_toml_cells) if len(frame) else frame
        found[sheet] = table_from_frame(frame, name)
    data, places = data_from_tables(found)
    try:
        scenario = load(data)
        Network(scenario)
    except InputError as error:
        raise placed(error, places) or error from None
    return scenario


def to_frames(scenario: ScenarioLike) -> dict[str, pd.DataFrame]:
    """The tables of a scenario by name, which `from_frames(**tables)` takes again."""
    return {
        grid.sheet.name: pd.DataFrame(grid.rows, columns=grid.columns, dtype=object).infer_objects()
        for grid in grids_of(load(scenario).as_data())
    }


def _with_toml_cells(column: pd.Series) -> pd.Series:
    """A list, a dict or a policy in a cell is written as a workbook would hold it."""
    cells = [cell if pd.api.types.is_scalar(cell) else toml_value(cell) for cell in column]
    return pd.Series(cells, index=column.index, dtype=object)
