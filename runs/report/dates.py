"""Charts by day, shown by date where the run has a `start`."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np

from ...network.scenario.keys import Closure, Scenario
from .style import Figure

_MILLISECONDS_A_DAY = 86_400_000
_SHORTEST_MARKED = 3  # days of a closure


def by_date(figure: Figure, start: str | None) -> Figure:
    """The figure with dates across it, in place of the numbers of the days."""
    if start is None:
        return figure

    def date(day: float) -> str:
        moment = datetime.fromisoformat(start) + timedelta(float(day) - 1)
        return moment.isoformat(" ", "minutes").removesuffix(" 00:00")

    for trace in figure["data"]:
        days = trace.pop("x")
        if len(days) > 2 and np.all(np.diff(days) == 1):
            trace |= {"x0": date(days[0]), "dx": _MILLISECONDS_A_DAY}
        else:
            trace["x"] = list(map(date, days))
    layout = figure["layout"]
    layout["shapes"] = [s | {"x0": date(s["x0"]), "x1": date(s["x1"])} for s in layout["shapes"]]
    layout["annotations"] = [note | {"x": date(note["x"])} for note in layout["annotations"]]
    across = layout["xaxis"] | {"type": "date", "hoverformat": "%a %-d %b %Y"}
    across["title"] = across["title"] | {"text": "Date"}
    layout["xaxis"] = across | (
        {"range": list(map(date, across["range"]))} if "range" in across else {}
    )
    return figure


def closures(scenario: Scenario) -> Iterator[tuple[str, int, int]]:
    """The name of the calendar, and the first and last day, of each closure of some length."""
    for name, calendar in scenario.calendars.items():
        for each in calendar.closed:
            if isinstance(each, Closure) and each.last - each.first + 1 >= _SHORTEST_MARKED:
                first, last = max(each.first, 1), min(each.last, scenario.run.periods)
                if first <= last:
                    yield name, first, last
