"""`report`: a result folder's page, built again from its files alone."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from pyarrow import csv

from ...network.errors import InputError
from ...network.files.tables.cells import FORMULA
from ..results.contents import PAGE
from ..results.provenance import stored_network
from ..results.record import read_parquet, read_record
from ..results.tables import ResultTables
from .document import Report
from .of_experiment import experiment_report
from .of_lots import lots_report
from .of_placement import placement_report
from .of_plan import plan_report
from .of_tactical import tactical_report
from .page import write_page
from .reported import Reported

_NAMES = ("site", "item", "period")


class StoredReport(Reported):
    """A page that was written to `path`, with its `finding` and its `figures`."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / PAGE

    def _build_report(self) -> Report:
        folder = self.path.parent
        record = read_record(folder)
        try:
            return _report_of(folder, record)
        except (KeyError, ValueError, OSError) as error:
            lack = f"it lacks {error}" if isinstance(error, KeyError) else error
            problem = f"is not a whole result folder ({lack}). Run the command again."
            raise InputError(str(folder), problem) from error

    def __repr__(self) -> str:
        return self.finding


def report(folder: str | Path) -> StoredReport:
    """Write `report.html` again in a folder that `--out` wrote. Nothing is simulated."""
    stored = StoredReport(Path(folder))
    write_page(stored._report, stored.path)
    return stored


def _report_of(folder: Path, record: Mapping[str, Any]) -> Report:
    match record["command"]:
        case "plan":
            return plan_report(_csv(folder / "plan.csv"), record, stored_network(record))
        case "place":
            return placement_report(_csv(folder / "placement.csv"), record, stored_network(record))
        case "lots":
            names = ("summary", "lots", "curve", "forecast")
            return lots_report({name: _csv(folder / f"{name}.csv") for name in names}, record)
        case "tactical":
            plan = _csv(folder / "plan.csv")
            return tactical_report(read_parquet(folder / "replications.parquet"), plan, record)
    return experiment_report(ResultTables.read(folder))


def _csv(path: Path) -> pd.DataFrame:
    """One of our own files. Names stay text, less the apostrophe that kept a formula harmless."""

    def name(text: str) -> str:
        return text[1:] if text.startswith("'") and FORMULA.match(text) else text

    kinds = csv.ConvertOptions(column_types=dict.fromkeys(_NAMES, "string"), null_values=[""])
    lines = csv.ParseOptions(newlines_in_values=True)
    table = csv.read_csv(path, parse_options=lines, convert_options=kinds).to_pandas()
    for column in table.columns.intersection(_NAMES):
        table[column] = table[column].map(name)
    for column in table.columns[table.isna().all()]:
        table[column] = float("nan")
    if "period" in table and table["period"].astype(str).str.fullmatch(r"-?\d+").all():
        table["period"] = table["period"].astype(int)  # the others are dates
    return table
