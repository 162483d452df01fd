"""What the recorder asks of each metric beyond those of a stock's own books."""

from collections.abc import Iterator, Mapping

import pandas as pd

from .table import MetricTable

EVENT_COLUMNS = {
    "replication": "int64",
    "period": "int64",
    "site": "str",
    "source": "str",
    "item": "str",
    "kind": "str",
    "value": "float64",
}


class Metric:
    """The base of all that is measured beyond a stock's own books: follows a run and reports.

    It may read any agent, and no agent reads it.
    """

    applies = True
    """Whether this network has anything for it to measure."""
    is_daily = True
    traced: Mapping[int, int] = {}
    """The column of each traced replication, by its number. The recorder sets it."""

    def end_warmup(self) -> None:
        """Called at the end of the last day that is not measured, if there is one."""

    def record(self, day: int, is_measured: bool) -> None:
        """Called at the end of every day, if `is_daily`."""

    def report(self, table: MetricTable) -> None:
        """Enter the figures of the days measured so far."""

    def charge(self, today: MetricTable) -> None:
        """Add one day's part of what `report` adds to `cost`. It is called every evening, or never.

        `today` has that day's `stock`, `backlog`, `lost_sales` and `cost`.
        """

    def events(self) -> Iterator[pd.DataFrame]:
        """Its rows of the table of events, for the traced replications."""
        return iter(())
