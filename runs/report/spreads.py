"""Figures that any set of named samples can have: their means, and their distributions."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..results.estimate import Estimate
from ..wording import number
from .style import (
    FAINT,
    MUTED,
    Figure,
    Look,
    amount_axis,
    axis,
    dodged,
    figure,
    hover,
    literal,
    named_axis,
    whiskers,
)


def bars(title: str, found: Mapping[str, Estimate], looks: Mapping[str, Look]) -> Figure:
    """A bar for each mean, with its interval."""
    mean, low, high = np.transpose(list(found.values()))
    scale = amount_axis(title, mean)
    colours = [looks[name].colour for name in found]
    # A bar's length would mean nothing on a log scale.
    shape = (
        {"type": "scatter", "mode": "markers", "marker": {"color": colours, "size": 11}}
        if scale.get("type") == "log"
        else {"type": "bar", "orientation": "h", "marker": {"color": colours}, "width": 0.62}
    )
    trace = shape | {"x": mean, "y": np.arange(len(found)), "error_x": whiskers(mean, low, high)}
    return figure(
        [trace | hover((name, each.text()) for name, each in found.items())],
        height=max(90 + 34 * len(found), 250),
        showlegend=False,
        xaxis=scale | {"showgrid": True},
        yaxis=named_axis("", list(found), range=[len(found) - 0.5, -0.5], showgrid=False)
        | {"zeroline": False, "ticklabelstandoff": 6},
    )


def grouped_bars(
    title: str, found: Mapping[str, Mapping[str, Estimate]], looks: Mapping[str, Look]
) -> Figure:
    """For each name of the inner mappings, a bar of each series with its interval."""
    names, traces = list(next(iter(found.values()))), []
    for place, (label, own) in enumerate(found.items()):
        mean, low, high = np.transpose([own[name] for name in names])
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": literal(label),
                "marker": {"color": looks[label].colour},
                "width": 0.7 / len(found),
                "x": mean,
                "y": np.arange(len(names)) + dodged(place, len(found), 0.76),
                "error_x": whiskers(mean, low, high),
            }
            | hover((name, label, own[name].text(is_signed=True)) for name in names)
        )
    return figure(
        traces,
        height=max(110 + (16 + 12 * len(found)) * len(names), 250),
        barmode="overlay",
        xaxis=axis(title, showgrid=True, zeroline=True, zerolinecolor=MUTED),
        yaxis=named_axis("", names, range=[len(names) - 0.5, -0.5], showgrid=False)
        | {"zeroline": False, "ticklabelstandoff": 6},
    )


def histograms(title: str, samples: Mapping[str, Any], looks: Mapping[str, Look]) -> Figure:
    """A histogram for each sample, one above the other on the same bins and scale."""
    pooled = np.concatenate(list(samples.values()))
    pooled = pooled[np.isfinite(pooled)]
    bins = int(np.clip(2 * len(pooled) ** 0.5, 10, 60))
    is_flat = not len(pooled) or np.ptp(pooled) <= 1e-9 * np.abs(pooled).max()
    middle = pooled.mean() if len(pooled) else 0
    margin = max(abs(middle) / 10, 1)
    edges = np.histogram_bin_edges(
        pooled, bins, (middle - margin, middle + margin) if is_flat else None
    )
    counts = {name: np.histogram(values, edges)[0] for name, values in samples.items()}
    tallest = max(count.max() for count in counts.values()) or 1
    traces = []
    for row, (name, count) in enumerate(reversed(counts.items())):
        at = np.flatnonzero(count)
        spans = [f"{count[n]:,} from {number(edges[n])} to {number(edges[n + 1])}" for n in at]
        traces.append(
            {
                "type": "bar",
                "name": literal(name),
                "x": (edges[at] + edges[at + 1]) / 2,
                "y": 0.88 * count[at] / tallest,
                "base": row,
                "width": edges[1] - edges[0],
                "marker": {"color": looks[name].colour, "line": {"color": "white", "width": 0.5}},
            }
            | hover((name, span) for span in spans)
        )
    rows, line = range(len(samples)), {"color": FAINT, "width": 1}
    floor = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": line, "layer": "below"}
    return figure(
        traces,
        height=max(90 + 58 * len(samples), 250),
        showlegend=False,
        barmode="overlay",
        xaxis=axis(title, ticks="outside"),
        yaxis=named_axis("", list(samples)[::-1], range=[0, len(samples)], showgrid=False)
        | {"tickvals": [row + 0.2 for row in rows], "zeroline": False, "ticklabelstandoff": 6},
        shapes=[floor | {"y0": row, "y1": row} for row in rows],
    )
