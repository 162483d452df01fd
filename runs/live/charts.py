"""Lines over the days, as SVG. Names are in the page's own legend, and never reach matplotlib."""

import io
import threading
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ...network.fields import Quantities
from ..report.style import FAINT, INK, MUTED

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#7f7f7f", "#6a3d9a")
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "tierflow",
    "font.size": 9,
    "axes.edgecolor": FAINT,
}
_STYLE |= dict.fromkeys(("xtick.color", "ytick.color", "axes.labelcolor"), MUTED)
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_MOST_DAYS = 120
_turn = threading.Lock()  # matplotlib's settings are the whole process's


class Chart(NamedTuple):
    """A drawn chart, and each named line as a background in CSS."""

    title: str
    svg: Markup
    legend: dict[str, str]


def chart(
    title: str,
    names: Sequence[str],
    figures: Quantities,
    demand: Mapping[str, Quantities] | None = None,
    marked: Sequence[int] = (),
) -> Chart:
    """The latest of `figures`, as days x `names`. `demand` is dashed, and days can be `marked`."""
    lines = dict(zip(names[: len(COLOURS)], figures.T, strict=False))
    title += f" (the first {len(lines)} of {len(names):,})" * (len(names) > len(lines))
    legend = dict(zip(lines, COLOURS, strict=False)) | dict.fromkeys(demand or (), INK)
    last = len(figures)
    first = max(last - _MOST_DAYS, 0)
    with _turn, rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(6, 2.7))
        axes = figure.add_axes((0.1, 0.16, 0.88, 0.8), xlabel="Day")
        for name, values in [*lines.items(), *(demand or {}).items()]:
            days, is_line = np.arange(first, len(values)) + 1, name in lines
            style: Any = {"lw": 1.6} if is_line else {"lw": 1.1, "ls": "--"}
            axes.plot(days, values[first:], color=legend[name], marker="." * (last < 15), **style)
        axes.axhline(0, color=FAINT, lw=1, zorder=0)
        for day in marked:
            axes.axvline(day, color=MUTED, lw=1, ls=":")
        axes.set_xlim(first + 0.5, max(last, 10) + 0.5)
        if not last:
            axes.set_ylim(0, 10)
        axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.6g}"))
        axes.spines[["top", "right"]].set_visible(False)
        figure.savefig(text := io.StringIO(), format="svg", metadata=_NO_METADATA)
    svg = text.getvalue()
    # matplotlib's own style rule would apply to the whole page.
    svg = svg[svg.index("<svg") :].replace("*{", ".tierflow .chart svg *{")
    dashes = f"repeating-linear-gradient(90deg, {INK} 0 4px, white 4px 6px)"
    return Chart(title, Markup(svg), legend | dict.fromkeys(demand or (), dashes))
