"""The network by tier, coloured by class or by a metric."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...agents.measuring.table import ratio
from ..wording import number, percent
from .document import Choice
from .drawings import Drawing
from .style import (
    FAINT,
    INK,
    MUTED,
    SHADES,
    Figure,
    Look,
    Trace,
    colour_bar,
    figure,
    hover,
    literal,
    shortened,
)

# From the best informed to the least.
CLASSES = {
    "to-order": Look("#0072b2", "circle"),
    "mixed": Look("#56b4e9", "diamond"),
    "to-stock": Look("#e69f00", "square"),
    "uncontrolled": Look("#4d4d4d", "x"),
}
FILTERS = ("Show", "Colour", "Scheme", "Setting")
_COLOURS = {
    "stock": "Stock",
    "stockout_risk": "Highest share of days short",
    "unserved": "Demand not served on time",
    "bullwhip": "Highest bullwhip",
    "cost": "Cost a day",
    "safety_stock": "Safety stock",
    "safety_cost": "Cost of safety stock",
    "net_time": "Longest net time in days",
    "max_lag": "Longest lag in days",
}
_HIGHEST = ("stockout_risk", "bullwhip", "net_time", "max_lag")
_SHARES = ("stockout_risk", "unserved")


def maps(
    drawings: Mapping[str, Drawing], cases: Mapping[Choice, pd.DataFrame]
) -> dict[Choice, Figure]:
    """The network's views for each case, coloured by class or by a metric on one common scale."""
    views: dict[Choice, Figure] = {}
    for show, drawing in drawings.items():
        frame, layout = _frame(drawing)
        if all(stocks["opp_class"].notna().all() for stocks in cases.values()):
            for case, stocks in cases.items():
                traces = [*frame, *_by_class(drawing, stocks)]
                views[show, "OPP class", *case] = figure(traces, **layout)
        for metric, title in _COLOURS.items():
            found = {case: _of_nodes(drawing, stocks, metric) for case, stocks in cases.items()}
            most = np.nan_to_num(np.concatenate(list(found.values()))).max()
            for case, values in found.items() if most > 0 else ():
                traces = [*frame, _by_metric(drawing, values, metric, most)]
                views[show, title, *case] = figure(traces, **layout)
    return views


def _of_nodes(drawing: Drawing, stocks: pd.DataFrame, metric: str) -> Any:
    if metric == "unserved" and "fill_rate" in stocks:
        demand = stocks["demand"].to_numpy()
        late = np.nan_to_num(1 - stocks["fill_rate"].to_numpy()) * demand
        return ratio(late @ drawing.members, demand @ drawing.members)
    found = np.full(len(drawing.names) + 1, np.nan)  # the last takes the stocks that are left out
    if metric not in stocks:
        return found[:-1]
    values = stocks[metric].to_numpy(dtype=float, na_value=np.nan)
    if metric not in _HIGHEST:
        return np.nan_to_num(values) @ drawing.members
    np.fmax.at(found, drawing.node_of, values)
    return found[:-1]


def _nodes(drawing: Drawing, nodes: Any, marker: dict[str, Any], **more: Any) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "x": drawing.x[nodes],
        "y": drawing.y[nodes],
        "customdata": np.array(drawing.opens, dtype=object)[nodes],
        "meta": {"nodes": nodes},
        "marker": marker | {"size": drawing.size},
        "cliponaxis": False,
    } | more


def _by_class(drawing: Drawing, stocks: pd.DataFrame) -> Iterator[Trace]:
    classes = stocks["opp_class"].to_numpy()
    counts = np.array([(classes == name) @ drawing.members for name in CLASSES], dtype=int)
    least_informed = len(CLASSES) - 1 - np.argmax(counts[::-1] > 0, axis=0)

    def described(node: Any) -> tuple[str, str]:
        held = zip(counts[:, node], CLASSES, strict=True)
        return drawing.names[node], ", ".join(f"{n:,} {name}" for n, name in held if n)

    for place, (name, look) in enumerate(CLASSES.items()):
        if len(nodes := np.flatnonzero(least_informed == place)):
            yield _nodes(drawing, nodes, look.marker(), name=name) | hover(map(described, nodes))


def _by_metric(drawing: Drawing, values: Any, metric: str, most: float) -> Trace:
    is_share = metric in _SHARES
    bar = colour_bar(_COLOURS[metric], is_share, "top") | {"orientation": "h", "nticks": 5}
    bar |= {"lenmode": "pixels", "len": 300, "x": 0, "xanchor": "left", "y": 0, "yanchor": "top"}
    marker = {"color": values, "colorscale": SHADES, "cmin": 0, "cmax": most, "colorbar": bar}
    marker["line"] = {"color": MUTED, "width": 1}
    texts = map(percent if is_share else number, values)
    trace = _nodes(drawing, np.arange(len(values)), marker, showlegend=False)
    return trace | hover(zip(drawing.names, texts, strict=True))


def _frame(drawing: Drawing) -> tuple[list[Trace], dict[str, Any]]:
    """The links, the names and the layout, which every colouring shares."""
    silent = {"type": "scatter", "hoverinfo": "skip", "showlegend": False, "cliponaxis": False}
    points = [drawing.along(part) for part in np.linspace(0, 1, 13)]
    x, y = np.stack([*points, points[0] * np.nan], axis=-1).reshape(2, -1)
    traces = [silent | {"mode": "lines", "x": x, "y": y, "line": {"color": FAINT, "width": 1.2}}]
    if drawing.labels:
        labels = [
            literal(shortened(label, 12 if drawing.boxes else 20)) for label in drawing.labels
        ]
        names = {"text": labels, "textposition": "top center", "x": drawing.x, "y": drawing.y}
        names["textfont"] = {"size": 11 if drawing.boxes else 12.5, "shadow": "0 0 3px white"}
        names["marker"] = {"size": drawing.size + 4 * (not drawing.boxes), "opacity": 0}
        traces.append(silent | names | {"mode": "markers+text"})

    top = -0.9 if drawing.boxes else -0.6
    bottom = float(np.nanmax(np.append(y, drawing.y))) + 0.6
    left, right = drawing.x.min() - 0.45, drawing.x.max() + 0.45
    least_column = 170 if drawing.boxes else 90 if drawing.labels else 18
    bare = {"showgrid": False, "zeroline": False, "showline": False, "fixedrange": True}
    headings = {"tickvals": list(drawing.columns), "ticktext": list(drawing.columns.values())}
    box = {"type": "rect", "layer": "below", "fillcolor": "#f4f6f8", "line": {"width": 0}}
    title = {"showarrow": False, "yanchor": "bottom", "font": {"size": 12.5, "color": INK}}
    return traces, {
        "height": int((bottom - top) * drawing.row_height) + 110,
        "margin": {"t": 30, "b": 80, "l": 4, "r": 4},
        "meta": {"least_width": int((right - left) * least_column)},
        "legend": {"y": 0, "yanchor": "top", "x": 1, "xanchor": "right"},
        "xaxis": bare | headings | {"range": [left, right], "side": "top", "color": MUTED},
        "yaxis": bare | {"range": [bottom, top], "visible": False},
        "shapes": [
            box | {"x0": middle - 0.3, "x1": middle + 0.3, "y0": start, "y1": end}
            for _, middle, start, end in drawing.boxes
        ],
        "annotations": [
            title | {"text": literal(shortened(name, 22)), "x": middle, "y": start}
            for name, middle, start, _ in drawing.boxes
        ],
    }
