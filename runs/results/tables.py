"""The tables of an experiment, in memory and as a folder."""

from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd

from ...network.errors import InputError, suggest
from ...network.files.tables import write_csv
from ...network.graph.network import Network
from .cautions import Cautions
from .intervals import differences, summarise
from .owners import owner_costs
from .provenance import stored_network
from .record import read_parquet, read_record, write_parquet, write_record
from .sample import samples
from .tiers import by_tier

_TABLES = ("replications", "trace", "messages", "events", "spells", "stocks")


class ResultTables:
    """The tables and the record of an experiment: `Results` without their report."""

    def __init__(self, record: dict[str, Any], tables: dict[str, pd.DataFrame]) -> None:
        self.record, self.tables = record, tables
        self.replications, self.trace = tables["replications"], tables["trace"]
        self.messages, self.events = tables["messages"], tables.get("events")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The mean and 95% interval of every metric, by setting, site and item."""
        return summarise(self.replications, self.tables.get("spells"))

    @cached_property
    def differences(self) -> pd.DataFrame:
        """Each scheme less the first, paired by replication."""
        return differences(self.replications, self.tables.get("spells"))

    @cached_property
    def network(self) -> Network:
        """The network that was simulated, or in a sweep that of the first point."""
        return stored_network(self.record)

    @cached_property
    def tiers(self) -> pd.DataFrame:
        """The main metrics for each scheme and tier. Tier 0 serves no other site."""
        return by_tier(self.summary, self.network.tiers)

    @cached_property
    def owner_costs(self) -> pd.DataFrame:
        """Each owner's cost under each scheme, and its paired change from the first."""
        found = samples(self.replications, self.tables.get("spells"))
        return owner_costs(found, self.network.scenario.owners)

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

    def fill(self, folder: Path) -> None:
        """Write the files into a folder that is not yet in its final place."""
        write_csv(self.summary, folder / "summary.csv")
        if len(self.record["schemes"]) > 1 or self.record["command"] == "compare":
            write_csv(self.differences, folder / "differences.csv")
        write_csv(self.owner_costs, folder / "owner_costs.csv")
        for name, table in self.tables.items():
            write_parquet(table, folder / f"{name}.parquet")
        write_record(self.record, folder)

    @classmethod
    def read(cls, folder: str | Path) -> Self:
        """Read back the folder of a `run`, a `compare` or a `sweep`."""
        folder = Path(folder)
        record, paths = read_record(folder), [folder / f"{name}.parquet" for name in _TABLES]
        if (command := record.get("command")) in ("plan", "place", "lots", "tactical"):
            problem = f"was written by `{command}`. Read its CSV files with pandas.read_csv."
            raise InputError(str(folder), problem)
        try:
            return cls(record, {path.stem: read_parquet(path) for path in paths if path.exists()})
        except (KeyError, ValueError, OSError) as error:
            problem = f"is not a whole result folder ({error}). Run the experiment again."
            raise InputError(str(folder), problem) from None

    def __repr__(self) -> str:
        return self.tiers.to_string(index=False)
