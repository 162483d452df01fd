"""The report of `lots`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..wording import counted, listed, number, percent
from .document import Chart, Choice, Finding, Report, Section, Table
from .style import MUTED, Figure, Look, Trace, axis, figure, hover, looks, series, share_axis

_EXACT = "wagner-whitin"
_HEADINGS = {
    "first_lot": "First lot",
    "expected_cost": "Expected cost",
    "expected_setups": "Expected setups",
}


def lots_report(tables: Mapping[str, pd.DataFrame], record: Mapping[str, Any]) -> Report:
    """The report of a folder's `tables`. Figures are of the items that `curve` has."""
    summary, curve, forecast = tables["summary"], tables["curve"], tables["forecast"]
    methods, items = looks(summary["method"]), list(curve["item"].unique())
    count = summary["item"].nunique()
    curves: dict[Choice, Figure] = {}
    plans: dict[Choice, Figure] = {}
    for item in items:
        own = {name: table[table["item"] == item] for name, table in tables.items()}
        curves[item,] = _curve(own["curve"], own["forecast"], record["run_out_margin"], methods)
        plans[item,] = _plan(own["lots"], own["forecast"], methods)
    caption = "With one probability in all periods. The band is the given one, with its margin."
    caption += f" Drawn for {len(items)} items, those to review first." * (len(items) < count)
    shown = None
    if count == 1:
        cells = {heading: summary[name].map(number) for name, heading in _HEADINGS.items()}
        shown = pd.DataFrame({"Method": summary["method"], **cells})
    costs = "Expected cost is setups, holding and obsolete stock."
    made = "Lots are there at the start of their period."
    return Report(
        record.get("source") or "Forecast",
        f"lots for {counted(count, 'item')} over {counted(forecast['period'].nunique(), 'period')}",
        _finding(summary, record["run_out_margin"]),
        [
            Table("methods", "The methods side by side", costs, summary, shown, ["method"]),
            Chart("lot-size", "Lot size against run-out probability", caption, curves, ["Item"]),
            Chart("lot-plan", "Lots over the forecast", made, plans, ["Item"]),
        ],
        [Section("Lots", [Table("lots", "Every lot", made, tables["lots"], filters=["method"])])],
        {
            "Method": "Egri and Váncza (2006). Expected costs are computed, not simulated.",
            "Made with": f"tierflow {record['versions']['tierflow']}.",
        },
    )


def _finding(summary: pd.DataFrame, margin: float) -> Finding:
    exact = summary[summary["method"] == _EXACT]
    review = list(exact["item"][exact["needs_review"].astype(str) == "True"])
    ending = summary[summary["method"] == "newsvendor"]
    off = f"the run-out probability is off by up to {percent(margin)[:-1]} percentage points"
    if len(exact) > 1:
        needing = (
            f"{len(review):,} {'needs' if len(review) == 1 else 'need'}" if review else "none needs"
        )
        headline = f"Of {counted(len(exact), 'item')}, {needing} a second look at the first lot."
        moved = f"the first lot of {listed(review, 6) if review else 'no item'}"
        sentences = [f"If {off}, {moved} moves by more than a fifth."]
    else:
        row = exact.iloc[0]
        first = ending["first_lot"].iloc[0] if len(ending) else row["first_lot"]
        headline = f"Make {number(first)} units {'as one last lot' if len(ending) else 'first'}"
        headline += (
            "; that lot turns on the run-out probability." if review and ending.empty else "."
        )
        span = " to ".join(dict.fromkeys(map(number, (row["smallest"], row["largest"]))))
        verb = "ranges from" if " to " in span else "stays at"
        sentences = [f"If {off}, the first lot of {_EXACT} {verb} {span}."]
    costs = (
        summary[summary["method"] != "newsvendor"]
        .groupby("method", sort=False)["expected_cost"]
        .sum()
    )
    if (least := costs.pop(_EXACT)) > 0:
        gaps = [
            f"{method} costs "
            + (
                f"{percent(abs(gap))} {'more' if gap > 0 else 'less'}"
                if abs(gap) > 1e-9
                else "the same"
            )
            for method, gap in (costs / least - 1).items()
        ]
        sentences.insert(0, f"Under {_EXACT} the expected cost is {number(least)}; {listed(gaps)}.")
    if len(ending):
        sentences.append(
            f"The end of life is near for {listed(list(ending['item']))}: follow newsvendor. Its "
            "cost counts forecast error, so it does not compare with the others'."
        )
    return Finding(headline, sentences)


def _underlaid(line: Trace) -> Trace:
    """Methods often agree, so the exact one is broad enough to show beneath the others."""
    return line | {"line": line["line"] | {"width": 5}} if line["name"] == _EXACT else line


def _curve(
    curve: pd.DataFrame, forecast: pd.DataFrame, margin: float, methods: Mapping[str, Look]
) -> Figure:
    traces = []
    for method, rows in curve.groupby("method", sort=False):
        look, x, y = methods[method], rows["run_out"], rows["first_lot"]
        labels = hover((method, f"{number(b)} at {percent(a)}") for a, b in zip(x, y, strict=True))
        line = series(method, look, x, y, "lines+markers", marker=look.marker(5))
        traces.append(_underlaid(line) | labels)
    low, high = max(forecast["run_out"].min() - margin, 0), forecast["run_out"].max() + margin
    band = {"type": "rect", "x0": low, "x1": min(high, 1), "yref": "paper", "y0": 0, "y1": 1}
    band |= {"fillcolor": "rgba(95,107,118,0.1)", "line": {"width": 0}, "layer": "below"}
    across = share_axis("Run-out probability in a period")
    return figure(
        traces, xaxis=across, yaxis=axis("First lot (units)", rangemode="tozero"), shapes=[band]
    )


def _plan(lots: pd.DataFrame, forecast: pd.DataFrame, methods: Mapping[str, Look]) -> Figure:
    periods, demand = forecast["period"].astype(str).to_numpy(), forecast["quantity"]
    need = Look(MUTED, "circle")
    traces = [
        series(
            "forecast",
            need,
            periods,
            demand.cumsum(),
            "lines",
            line={"color": MUTED, "dash": "dot"},
        )
    ]
    for method, rows in lots.groupby("method", sort=False):
        sizes = pd.Series(rows["quantity"].to_numpy(), rows["period"].astype(str))
        sizes, look = sizes.reindex(periods, fill_value=0), methods[method]
        line = series(method, look, periods, sizes.cumsum(), "lines+markers")
        line["line"]["shape"], line["marker"]["size"] = "hv", np.where(sizes > 0, 8, 0)
        line["marker"] |= {"opacity": 1, "line": {"width": 0}}
        traces.append(
            _underlaid(line)
            | hover((method, f"{p}: a lot of {number(q)}") for p, q in sizes.items())
        )
    across = axis("Period", type="category", nticks=12 if len(periods[-1]) < 5 else 4)
    return figure(traces, xaxis=across, yaxis=axis("Units so far", rangemode="tozero"))
