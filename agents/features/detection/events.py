"""What the agents that watch a mix saw in the traced replications."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...measuring.metric import EVENT_COLUMNS, Metric
from ...measuring.table import TOTAL
from .mix_smoother import over_variants
from .monitor import Monitor

_KINDS = ("share", "estimate", "lower", "upper")


class EventLog(Metric):
    """Keeps each monitor's shares, limits and alarms, day by day.

    A row's period is the morning on which the agent saw it, not the day of assembly.
    """

    def __init__(self, monitors: Mapping[str, Sequence[Monitor]]) -> None:
        self._logs: list[tuple[str, Monitor, dict[int, Any], list[tuple[int, int]]]] = [
            (site, monitor, {}, []) for site, own in monitors.items() for monitor in own
        ]

    def record(self, day: int, is_measured: bool) -> None:
        columns = list(self.traced.values())
        for _, monitor, figures, alarms in self._logs if columns else ():
            if not (monitor.readings and (detector := monitor.detector)):
                continue
            for reading in monitor.readings:
                alarms += [(n, day) for n, column in self.traced.items() if reading.alarms[column]]
            counts, risk = monitor.readings[-1].counts, monitor.settings.false_alarm_rate
            total = over_variants(counts)
            shares = counts / np.where(total > 0, total, np.nan)
            rows = shares, detector.estimate, detector.lower(risk), detector.upper(risk)
            figures[day] = np.array([each[: len(monitor.items), columns] for each in rows])

    def events(self) -> Iterator[pd.DataFrame]:
        for site, monitor, figures, alarms in self._logs:
            if not figures:
                continue
            keys = [list(self.traced), list(figures), [site], [monitor.name], monitor.items, _KINDS]
            values = np.array(list(figures.values())).transpose(3, 0, 2, 1).ravel()
            index = pd.MultiIndex.from_product(keys, names=list(EVENT_COLUMNS)[:-1])
            yield pd.Series(values, index, name="value").dropna().reset_index()
            if alarms:
                rows = [(*when, site, monitor.name, TOTAL, "alarm", 1.0) for when in alarms]
                yield pd.DataFrame(rows, columns=list(EVENT_COLUMNS))
