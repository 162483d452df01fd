"""What a report is made of. The page and the Python results both draw on it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...network.errors import suggest
from .style import TEMPLATE, Figure

Choice = tuple[str, ...]
"""One option of each of a chart's filters."""


@dataclass(frozen=True)
class Finding:
    """The text that opens a report: what was found, and any cautions."""

    headline: str
    sentences: Sequence[str]
    cautions: Sequence[str] = ()

    def __str__(self) -> str:
        return "\n".join([self.headline, *self.cautions, *self.sentences])


@dataclass(frozen=True)
class Chart:
    """A figure with a view for each choice of its filters. The page opens with the first."""

    name: str
    title: str
    caption: str
    views: Mapping[Choice, Figure]
    filters: Sequence[str] = ()
    is_wide: bool = False
    replays: Mapping[Choice, dict[str, Any]] = field(default_factory=dict)

    @property
    def options(self) -> list[list[str]]:
        """What each filter offers."""
        return [list(dict.fromkeys(column)) for column in zip(*self.views, strict=True)]


@dataclass(frozen=True)
class Table:
    """A table of a report. `rows` can be saved, searched, sorted, and filtered by `filters`.

    A short table gives its cells as they are to be read, in `shown`, and is then only displayed.
    """

    name: str
    title: str
    caption: str
    rows: pd.DataFrame
    shown: pd.DataFrame | None = None
    filters: Sequence[str] = ()
    names: int = 1  # the first columns of `shown`, which hold no figures


@dataclass(frozen=True)
class Section:
    """Charts and tables under one heading."""

    title: str
    parts: Sequence[Chart | Table]


@dataclass(frozen=True)
class Report:
    """All that a page shows. `lead` stands with the finding, and `facts` say how it was made."""

    title: str
    subtitle: str
    finding: Finding
    lead: Sequence[Chart | Table]
    sections: Sequence[Section]
    facts: Mapping[str, str]

    @property
    def parts(self) -> list[Chart | Table]:
        """Every chart and table, in the page's order."""
        return [*self.lead, *(part for section in self.sections for part in section.parts)]


class Figures(Mapping[Any, Any]):
    """The report's charts as plotly figures: `figures[name]`, or `figures[name, option, ...]`."""

    def __init__(self, report: Report) -> None:
        self._charts = {p.name: p for p in report.parts if isinstance(p, Chart) and p.views}

    def __getitem__(self, key: str | tuple[str, ...]) -> Any:
        import plotly.graph_objects as go

        name, *wanted = key if isinstance(key, tuple) else (key,)
        if name not in self._charts:
            raise KeyError(f'"{name}" is not a figure. {suggest(str(name), self._charts)}')
        chart = self._charts[name]
        for choice, view in chart.views.items():
            if set(wanted) <= set(choice):
                return go.Figure(view["data"], {**view["layout"], "template": TEMPLATE})
        known = [option for options in chart.options for option in options]
        stray = next((option for option in wanted if option not in known), wanted[-1])
        raise KeyError(f'"{name}" has no such view. {suggest(str(stray), known)}')

    def __iter__(self) -> Iterator[str]:
        return iter(self._charts)

    def __len__(self) -> int:
        return len(self._charts)

    def __repr__(self) -> str:
        lines = []
        for chart in self._charts.values():
            lines.append(f"{chart.name}: {chart.title}")
            for label, options in zip(chart.filters, chart.options, strict=True):
                if len(options) > 1:
                    more = f", and {len(options) - 8:,} more" * (len(options) > 8)
                    lines.append(f"    {label}: {', '.join(map(repr, options[:8]))}{more}")
        return "\n".join(lines)
