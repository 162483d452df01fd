"""The report of `plan`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...network.graph.network import Network
from ..wording import counted, day_named, listed, number, percent
from . import facts
from .document import Chart, Choice, Finding, Report, Section, Table
from .drawings import drawings_of
from .network_map import CLASSES, FILTERS, maps
from .style import MUTED, Figure, axis, figure, hover, literal, named_axis, series

_MOST_LAGS = 40
_CLASS_HELP = {
    "to-order": "All the demand that an order covers is firm, so none of it is a risk.",
    "mixed": "Part of that demand is firm, and the rest is known by its law.",
    "to-stock": "None of that demand is firm, but its law is known.",
    "uncontrolled": "Some of that demand lies past all that is announced.",
}


def plan_report(plan: pd.DataFrame, record: Mapping[str, Any], network: Network) -> Report:
    """The report of a table with the columns of plan.csv."""
    drawings = drawings_of(network, plan)
    # A class belongs to a stock, so where stocks can be drawn they come first.
    drawings = dict(sorted(drawings.items(), key=lambda entry: entry[0] != "Stocks"))
    caption = "Goods flow from left to right. A site or a tier takes the class of its least "
    caption += "informed stock. Click it to see more."
    views = maps(drawings, {(): plan})
    sharing = network.scenario.run.sharing
    scheme = (
        sharing.get("scheme") if isinstance(sharing, dict) else getattr(sharing, "name", sharing)
    )
    note = "Mean, level and safety stock are for the part of the window that is not firm."
    return Report(
        record.get("source") or "Scenario",
        f"the plan on {day_named(record['day'], network.scenario.run.start)} under {scheme}",
        _finding(plan),
        [Chart("network", "The network by tier", caption, views, FILTERS[:2], True)],
        [
            Section("By tier", [_classes(plan), _safety_stock(plan)]),
            Section("Lags", [_lags(plan, network)]),
            Section(
                "Stocks",
                [Table("stocks", "Every stock", note, plan, filters=["tier", "opp_class"])],
            ),
        ],
        {"Network": f"{facts.size_of(network)}.", **_CLASS_HELP, **facts.origin(record)},
    )


def _finding(plan: pd.DataFrame) -> Finding:
    counts, safety = plan["opp_class"].value_counts(), plan["safety_stock"].astype(float)
    firm, total = counts.get("to-order", 0), safety.sum()
    headline = f"{firm:,} of {counted(len(plan), 'stock')} can be run to order"
    if safety.notna().all():
        headline += f", and the plan holds {number(round(total))} units of safety stock"
    classes = [f"{counts[name]:,} {name}" for name in CLASSES if name in counts]
    sentences = [f"By OPP class: {listed(classes)}."]
    if gained := int(
        ((plan["opp_class"] == "to-order") & (plan["local_class"] != "to-order")).sum()
    ):
        sentences[0] += f" By their direct customers' firm orders alone, only {firm - gained:,} "
        sentences[0] += "could be run to order."
    if safety.max() > 0:
        site, item = plan.loc[safety.idxmax(), ["site", "item"]]
        share = f", {percent(safety.max() / total)} of the whole" if safety.min() >= 0 else ""
        sentences.append(
            f"The largest safety stock is that of {item} at {site}: {number(safety.max())} units"
            f"{share}. These are planned levels; tierflow run shows what they achieve."
        )
    cautions = []
    if unsized := int(safety.isna().sum()):
        cautions.append(f"The policy sets no level for {counted(unsized, 'stock')}.")
    return Finding(f"{headline}.", sentences, cautions)


def _stacked(plan: pd.DataFrame, values: Any, title: str) -> dict[Choice, Figure]:
    table = values.groupby([plan["opp_class"], plan["tier"]]).sum()
    traces = []
    for (name, look), hatching in zip(CLASSES.items(), ("", "/", ".", "x"), strict=True):
        if name in table.index and table[name].any():
            tiers, sums = table[name].index.to_numpy(), table[name].to_numpy(dtype=float)
            pattern = {"shape": hatching, "fillmode": "overlay", "fgcolor": "white", "size": 7}
            marker = {"color": look.colour, "pattern": pattern | {"solidity": 0.12}}
            labels = hover(
                (f"Tier {t}, {name}", number(s)) for t, s in zip(tiers, sums, strict=True)
            )
            bar = {"type": "bar", "name": name, "x": tiers, "y": sums, "width": 0.6}
            traces.append(bar | {"marker": marker} | labels)
    last = int(plan["tier"].max())
    across = named_axis("Tier", range(last + 1), range=[-0.5, last + 0.5])
    layout: dict[str, Any] = {
        "barmode": "relative",
        "legend": {"traceorder": "normal"},
        "yaxis": axis(title),
    }
    return {(): figure(traces, xaxis=across, **layout)} if traces else {}


def _classes(plan: pd.DataFrame) -> Chart:
    views = _stacked(plan, pd.Series(1, plan.index), "Stocks")
    return Chart("classes", "Stocks by OPP class", "Tier 0 is nearest to end demand.", views)


def _safety_stock(plan: pd.DataFrame) -> Chart:
    views = _stacked(plan, plan["safety_stock"].astype(float), "Safety stock (units)")
    caption = "The sum over each tier's stocks. Items count alike."
    return Chart("safety-stock", "Safety stock", caption, views)


def _lags(plan: pd.DataFrame, network: Network) -> Chart:
    rows = plan.dropna(subset=["min_lag", "max_lag"]).astype({"min_lag": float, "max_lag": float})
    caption = "The fewest and the most days from an order to its final use. A day is firm if its "
    caption += "lag is under the firm horizon of the line or market that uses it."
    if len(rows) > _MOST_LAGS:
        rows = rows.nlargest(_MOST_LAGS, "max_lag")
        caption += f" These are the {_MOST_LAGS} longest."
    rows = rows.reset_index(drop=True)
    names = rows["item"] + " at " + rows["site"]
    traces = []
    for name, look in CLASSES.items():
        if len(own := rows[rows["opp_class"] == name]):
            x = np.ravel([own["min_lag"], own["max_lag"], own["max_lag"] * np.nan], order="F")
            y = np.repeat(own.index, 3)
            traces.append(series(name, look, x, y, "lines+markers") | hover([n] for n in names[y]))
    sources: dict[str, Any] = {**network.scenario.lines, **network.scenario.markets}
    horizons: dict[int, list[str]] = {}
    for name, source in sources.items():
        horizons.setdefault(source.firm_horizon, []).append(name)
    shapes = [
        {"type": "line", "x0": days - 0.5, "x1": days - 0.5, "yref": "paper", "y0": 0, "y1": 1}
        | {"line": {"color": MUTED, "width": 1, "dash": dash}, "showlegend": True}
        | {"name": literal(f"firm horizon of {listed(owners, 2)}")}
        for (days, owners), dash in zip(horizons.items(), ("dash", "dot", "dashdot"), strict=False)
        if days and len(horizons) <= 3
    ]
    view = figure(
        traces,
        120 + 20 * len(rows),
        xaxis=axis("Lag in days", rangemode="tozero", tickformat="d"),
        yaxis=named_axis("", list(names), range=[len(rows) - 0.5, -0.5], zeroline=False),
        shapes=shapes,
    )
    views: dict[Choice, Figure] = {(): view} if len(rows) else {}
    return Chart("lags", "Lags against the firm horizon", caption, views, is_wide=True)
