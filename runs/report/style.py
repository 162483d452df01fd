"""How figures look. They are plain data in plotly's shape, which is quick to build."""

from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

Figure = dict[str, Any]
Trace = dict[str, Any]

INK, MUTED, FAINT = "#1f2933", "#5f6b76", "#c5ccd3"
SHADES = [[0, "#eef4fa"], [0.5, "#6aa6d2"], [1, "#083a6b"]]

_AXIS = {
    "automargin": True,
    "gridcolor": "#eceff2",
    "linecolor": FAINT,
    "zerolinecolor": FAINT,
    "exponentformat": "power",
    "minexponent": 7,
    "separatethousands": True,
    "title": {"standoff": 10, "font": {"size": 13, "color": MUTED}},
}
TEMPLATE = {
    "layout": {
        "font": {"family": "Helvetica, Arial, sans-serif", "size": 13, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 10, "r": 16, "t": 14, "b": 10},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "align": "left", "font": {"color": INK}},
        "legend": {"orientation": "h", "x": 0, "y": 1.03, "yanchor": "bottom"},
        "xaxis": _AXIS | {"showline": True, "showgrid": False, "zeroline": False},
        "yaxis": _AXIS,
    }
}


class Look(NamedTuple):
    """The colour and the symbol of a series. The symbol serves those who cannot tell colours."""

    colour: str
    symbol: str

    def marker(self, size: int = 9) -> dict[str, Any]:
        """This look as a plotly marker."""
        return {"color": self.colour, "symbol": self.symbol, "size": size}


# The palette of Okabe and Ito, which stays distinct under the common kinds of colour blindness.
_LOOKS = (
    Look("#0072b2", "circle"),
    Look("#d55e00", "square"),
    Look("#009e73", "diamond"),
    Look("#e69f00", "triangle-up"),
    Look("#cc79a7", "triangle-down"),
    Look("#56b4e9", "cross"),
    Look("#000000", "x"),
    Look("#7f7f7f", "star"),
)
# These keep their look from one report to the next, and so through a paper.
_RESERVED = (
    *("planning-bom", "orders", "schedule", "demand"),
    *("planning-bom-no-lag", "leader", "central", "vmi"),
)
_ENTITIES = {ord(sign): f"&#{ord(sign)};" for sign in "&<>{$"}


def looks(names: Iterable[str]) -> dict[str, Look]:
    """A look for each name. A built-in scheme always has the same one."""
    names = list(dict.fromkeys(names))
    kept = {name: look for name, look in zip(_RESERVED, _LOOKS, strict=False) if name in names}
    spare = cycle([look for look in _LOOKS if look not in kept.values()] or _LOOKS)
    return {name: kept.get(name) or next(spare) for name in names}


def literal(text: object) -> str:
    """Text that plotly will take for neither markup, a template nor a formula."""
    return str(text).translate(_ENTITIES)


def shortened(text: str, most: int = 28) -> str:
    """A long name without its middle, since names tend to differ at their ends."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def hover(texts: Iterable[Sequence[object]]) -> Trace:
    """A label for each point, from its lines."""
    labels = ["<br>".join(literal(line) for line in lines if line) for lines in texts]
    return {"hoverinfo": "text", "hovertext": np.array(labels, dtype=object)}


def series(name: str, look: Look, x: Any, y: Any, mode: str = "markers", **more: Any) -> Trace:
    """A named series of points or lines."""
    return {
        "type": "scatter",
        "name": literal(name),
        "legendgroup": literal(name),
        "mode": mode,
        "x": np.asarray(x),
        "y": np.asarray(y),
        "marker": look.marker(),
        "line": {"color": look.colour, "width": 1.6},
    } | more


def whiskers(mean: Any, low: Any, high: Any, colour: str = INK) -> dict[str, Any]:
    """Error bars from `low` to `high`."""
    above, below = np.subtract(high, mean), np.subtract(mean, low)
    sizes = {"array": np.nan_to_num(above), "arrayminus": np.nan_to_num(below)}
    is_known = bool(np.isfinite(above).any())
    return sizes | {"visible": is_known, "color": colour, "thickness": 1.2, "width": 3}


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    """An axis with its title."""
    return {"title": {"text": literal(title)}} | more


def named_axis(title: str, names: Sequence[object], **more: Any) -> dict[str, Any]:
    """An axis with names at 0, 1, ..., so that none is read as a number or a date."""
    ticks = [literal(shortened(str(name))) for name in names]
    return axis(title, tickvals=list(range(len(names))), ticktext=ticks, **more)


def share_axis(title: str, **more: Any) -> dict[str, Any]:
    """An axis in per cent."""
    return axis(title, tickformat=".5~%", **more)


def amount_axis(title: str, values: Any) -> dict[str, Any]:
    """An axis from zero, or a logarithmic one where small values would vanish."""
    values = np.asarray(values, dtype=float)
    values = values[np.isfinite(values)]
    if not (len(values) and values.min() > 0 and values.max() > 25 * values.min()):
        return axis(title, rangemode="tozero")
    return axis(f"{title}, log scale", **log_scale(values.min(), values.max()))


def log_scale(least: float, most: float) -> dict[str, Any]:
    """A logarithmic axis with its ticks written out, since plotly's own mix notations."""
    first, last = int(np.floor(np.log10(least))), int(np.ceil(np.log10(most)))
    powers = range(first, last + 1, 1 + (last - first) // 8)
    steps = (1, 2, 5) if last - first <= 3 else (1,)
    ticks = [step * 10.0**power for power in powers for step in steps]
    texts = [f"{tick:,.0f}" if 1 <= tick < 1e7 else f"{tick:g}" for tick in ticks]
    return {"type": "log", "tickvals": ticks, "ticktext": texts}


def level(y: float, label: str = "") -> dict[str, Any]:
    """The layout of a line across the plot, to compare with."""
    line = {"color": MUTED, "width": 1, "dash": "dash"}
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": line}
    return {"shapes": [across | {"name": label, "showlegend": bool(label), "layer": "between"}]}


def colour_bar(title: str, is_share: bool, side: str) -> dict[str, Any]:
    """The legend of a colour scale."""
    heading = {"text": title, "side": side, "font": {"size": 13, "color": MUTED}}
    ticks = {"tickformat": ".5~%"} if is_share else {"separatethousands": True}
    return {"title": heading, "thickness": 11, "outlinewidth": 0, "tickfont": {"size": 11}} | ticks


def dodged(place: int, count: int, width: float = 0.5) -> float:
    """How far aside a series stands from its tick, so that whiskers do not overlap."""
    return (place - (count - 1) / 2) * width / count


def figure(traces: Sequence[Trace], height: int = 340, **layout: Any) -> Figure:
    """Traces and their layout, as plotly takes them."""
    return {"data": list(traces), "layout": {"height": height, "showlegend": True} | layout}
