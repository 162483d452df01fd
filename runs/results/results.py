"""The results of an experiment, in memory and as a folder."""

import json
import platform
from functools import cache, cached_property
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...network.catalogue import Named
from ...network.errors import InputError, suggest
from ...network.files.tables import write_csv
from ...network.graph.network import Network
from ..console import as_typed
from ..report.reported import Reported, add_report
from .cautions import Cautions
from .folders import whole_folder
from .intervals import differences, summarise
from .provenance import stored_network
from .tiers import by_tier

if TYPE_CHECKING:
    from ..execution.simulator import Tables
    from ..report.document import Report

RESULT_FORMAT = 1
_PACKAGES = ("mesa", "numpy", "scipy", "pandas", "networkx")
_TABLES = ("replications", "trace", "messages", "events", "spells", "stocks")


class Results(Reported):
    """Each table is a pandas frame with the columns of the file of its name.

    `record` is what `run.json` holds: the command, its options, the scenario and the versions.
    """

    def __init__(self, record: dict[str, Any], tables: "Tables") -> None:
        self.record, self.tables = record, tables
        self.replications, self.trace = tables["replications"], tables["trace"]
        self.messages, self.events = tables["messages"], tables.get("events")

    @cached_property
    def summary(self) -> pd.DataFrame:
        return summarise(self.replications, self.tables.get("spells"))

    @cached_property
    def differences(self) -> pd.DataFrame:
        """Each scheme less the first, paired by replication."""
        return differences(self.replications, self.tables.get("spells"))

    @cached_property
    def network(self) -> Network:
        return stored_network(self.record)

    @cached_property
    def tiers(self) -> pd.DataFrame:
        """The main metrics for each scheme and tier. Tier 0 serves no other site."""
        return by_tier(self.summary, self.network.tiers)

    @cached_property
    def _cautions(self) -> Cautions:
        return Cautions(self.record, self.tables, self.summary, self.network)

    def mean(self, metric: str) -> pd.DataFrame:
        """One metric's means, with a row for each site and item and a column for each setting."""
        rows = self.summary[self.summary["metric"] == metric]
        if rows.empty:
            known = suggest(metric, self.summary["metric"].unique())
            raise InputError("metric", f'"{metric}" was not measured. {known}')
        labels = list(rows.columns[: rows.columns.get_loc("site")])
        means = rows.set_index(["site", "item", *labels])["mean"]
        # Under pandas 2.2, unstack(sort=False) puts values in the wrong cells.
        return means.unstack(labels).reindex(
            index=means.index.droplevel(labels).unique(),
            columns=means.index.droplevel(["site", "item"]).unique(),
        )

    def write(self, folder: str | Path, overwrite: bool = False) -> None:
        with whole_folder(Path(folder), overwrite) as draft:
            self.fill(draft)
        add_report(self, Path(folder))

    def fill(self, folder: Path) -> None:
        """Write the files into a folder that is not yet in its final place."""
        write_csv(self.summary, folder / "summary.csv")
        if len(self.record["schemes"]) > 1 or self.record["command"] == "compare":
            write_csv(self.differences, folder / "differences.csv")
        for name, table in self.tables.items():
            write_parquet(table, folder / f"{name}.parquet")
        write_record(self.record, folder)

    @classmethod
    def read(cls, folder: str | Path) -> "Results":
        folder = Path(folder)
        record, paths = read_record(folder), [folder / f"{name}.parquet" for name in _TABLES]
        if (command := record.get("command")) in ("plan", "lots", "tactical"):
            problem = f"was written by `{command}`. Read its CSV files with pandas.read_csv."
            raise InputError(str(folder), problem)
        try:
            return cls(record, {path.stem: read_parquet(path) for path in paths if path.exists()})
        except (KeyError, ValueError, OSError) as error:
            problem = f"is not a whole result folder ({error}). Run the experiment again."
            raise InputError(str(folder), problem) from None

    def _build_report(self) -> "Report":
        from ..report.of_experiment import experiment_report

        return experiment_report(self)

    def __repr__(self) -> str:
        return self.tiers.to_string(index=False)


def record_of(command: str, scenario: dict[str, Any], **options: Any) -> dict[str, Any]:
    header = {"format": RESULT_FORMAT, "command": command}
    return {**header, **options, "versions": dict(versions()), "scenario": scenario}


def tool_record(command: str, packages: list[str], **options: Any) -> dict[str, Any]:
    """The run.json of a planning tool, which has no scenario."""
    used = {name: version(name) for name in ("tierflow", *packages)}
    return {"format": RESULT_FORMAT, "command": command, **options, "versions": used}


@cache
def versions() -> dict[str, str]:
    # These are imported anyway, and their metadata is slow to read.
    found = {name: import_module(name).__version__ for name in _PACKAGES}
    return {"tierflow": version("tierflow"), **found, "python": platform.python_version()}


def write_parquet(table: pd.DataFrame, path: Path) -> None:
    """Python opens the file, since pyarrow fails on a path that the locale cannot read."""
    path.write_bytes(table.to_parquet(index=False))


def read_parquet(path: Path) -> pd.DataFrame:
    with path.open("rb") as file:
        return pd.read_parquet(file)


def write_record(record: dict[str, Any], folder: Path) -> None:
    text = json.dumps(record, indent=1, ensure_ascii=False, default=_as_data)
    (folder / "run.json").write_text(as_typed(text) + "\n", encoding="utf-8")


def read_record(folder: Path) -> dict[str, Any]:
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


def _as_data(value: Any) -> Any:
    if isinstance(value, Named):
        return value.as_table()
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return value.model_dump() if hasattr(value, "model_dump") else repr(value)
