"""The first replication day by day: orders and stock, and the mix that a site watched."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...network.scenario.keys import Scenario
from .cases import Case, Experiment
from .dates import by_date, closures
from .document import Chart, Choice
from .style import FAINT, INK, MUTED, Figure, Look, Trace, axis, figure, literal, series, share_axis

_MOST_DAYS = 2000
_MOST_NUMBERS = 400_000
_MOST_PLACES = 200
_MOST_LABELS = 4
_SHADES = {
    "warm-up": "rgba(95,107,118,0.09)",
    "disruption": "rgba(230,159,0,0.16)",
    "closure": "rgba(86,180,233,0.16)",
}
_PANELS = {"ordered": ("Orders", [0.62, 1]), "stock": ("Stock", [0.26, 0.56])}
_PANELS["backlog"] = ("Backlog", [0, 0.2])


def orders_and_stock(experiment: Experiment) -> Chart:
    """The chart of daily orders, stock and backlog at a tier, a site or a stock."""
    periods = max(len(case.days.stock) for case in experiment.detailed_cases())
    days = min(periods, _MOST_DAYS)
    room = _MOST_NUMBERS // max(3 * days * len(list(experiment.detailed_cases())), 1)
    room = max(min(room, _MOST_PLACES), len(experiment.tiers))
    views: dict[Choice, Figure] = {}
    places, start = _places(experiment.cases[0]), _start(experiment)
    for setting, cases in experiment.detailed.items() if days else ():
        marks = _marks(experiment.network.scenario, days, experiment.varied)
        alarms = [(case, _events(case, ["alarm"], days)) for case in cases]
        for name, where in list(places.items())[:room]:
            views[name, setting] = by_date(_panels(experiment, alarms, where, days, marks), start)
    caption = "Units a day in the first replication, summed over the stocks of the place. Orders "
    caption += "include launches of production. Drag to zoom in, and double-click to zoom out."
    if len(experiment.tables["events"]):
        caption += " Alarms are those raised at the place's tier or nearer to end demand."
    caption += f" These are the first {days:,} days." * (days < periods)
    if room < len(places):
        caption += " The sites offered are those with most backlog; trace.parquet has them all."
    return Chart(
        "over-time", "Orders and stock over time", caption, views, ("Place", "Setting"), True
    )


def _start(experiment: Experiment) -> str | None:
    """The date of day 1, if all the settings have the same."""
    start: str | None = experiment.network.scenario.run.start
    return None if "run.start" in experiment.varied else start


def _places(case: Case) -> dict[str, dict[str, Any]]:
    """From coarse to fine, and from the far end, where the swings are widest."""
    stocks = case.stocks.sort_values("tier", ascending=False, kind="stable")
    if len(stocks) > _MOST_PLACES:
        sites = stocks.groupby("site", sort=False)["backlog"].sum().nlargest(_MOST_PLACES).index
    else:
        sites = stocks["site"].unique()
    places: dict[str, dict[str, Any]] = {f"Tier {n}": {"tier": n} for n in stocks["tier"].unique()}
    places |= {f"Site {site}": {"site": site} for site in sites}
    several = stocks[stocks.duplicated("site", keep=False)]
    keys = zip(several["site"], several["item"], strict=True)
    return places | {f"{item} at {site}": {"site": site, "item": item} for site, item in keys}


def _events(case: Case, kinds: Sequence[str], days: int) -> pd.DataFrame:
    events = case.rows_of("events")
    return events[events["kind"].isin(kinds) & (events["period"] <= days)]


def _panels(
    experiment: Experiment,
    cases: Sequence[tuple[Case, pd.DataFrame]],
    where: dict[str, Any],
    days: int,
    marks: dict[str, Any],
) -> Figure:
    traces = []
    for case, alarms in cases:
        look = experiment.looks[case.scheme]
        is_here = np.all([case.stocks[key].to_numpy() == v for key, v in where.items()], axis=0)
        for number, panel in enumerate(_PANELS, 1):
            values = getattr(case.days, panel)[:days, is_here].sum(axis=1)
            line = series(case.scheme, look, np.arange(1, len(values) + 1), values, "lines+markers")
            line["marker"] = look.marker(6) | {"maxdisplayed": 12}
            line["line"]["width"] = 1.2
            line |= {"yaxis": f"y{number}", "showlegend": number == 1}
            traces.append(line | {"hovertemplate": "%{y:,.0f}"})
            if panel == "ordered" and len(alarms) and is_here.any():
                tier = case.stocks["tier"][is_here].max()
                raised = alarms["period"][
                    alarms["site"].map(experiment.network.tiers) <= tier
                ].unique()
                traces += _alarms(f"alarm under {case.scheme}", raised, values[raised - 1], look)
    axes = {
        f"yaxis{number}": axis(title, domain=domain, fixedrange=True, nticks=5)
        | ({} if panel == "ordered" else {"rangemode": "nonnegative"})
        for number, (panel, (title, domain)) in enumerate(_PANELS.items(), 1)
    }
    axes["yaxis"] = axes.pop("yaxis1")
    for trace in traces:
        trace["yaxis"] = trace.get("yaxis", "y").replace("y1", "y")
    across = axis("Day", anchor="y3", range=[0.5, days + 0.5])
    return figure(traces, 500, xaxis=across, hovermode="x unified", **axes, **marks)


def _alarms(name: str, days: Any, values: Any, look: Look) -> list[Trace]:
    ring = {"symbol": "circle-open", "size": 14, "color": look.colour, "line": {"width": 2}}
    mark = series(name, look, days, values, marker=ring, hoverinfo="name", cliponaxis=False)
    return [mark] if len(days) else []


def _marks(scenario: Scenario, days: int, varied: Sequence[str]) -> dict[str, Any]:
    """The layout that marks warm-up, changes, disruptions and closures, but no day that varies."""
    shapes, seen = [], set()
    for kind, label, first, last in _marked_days(scenario, varied):
        if first > days:
            continue
        shape = {"xref": "x", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
        shape |= {"name": kind, "legendgroup": kind, "showlegend": kind not in seen}
        seen.add(kind)
        if last is None:
            line = {"color": MUTED, "width": 1, "dash": "dot" if kind == "announced" else "dash"}
            shape |= {"type": "line", "x0": first, "x1": first, "line": line}
        else:
            shape |= {"type": "rect", "x0": first - 0.5, "x1": last + 0.5, "line": {"width": 0}}
            shape["fillcolor"] = _SHADES[kind]
        shapes.append((shape, label, first))
    labelled = [(label, day) for _, label, day in shapes if label]
    note = {"yref": "paper", "y": 1, "showarrow": False, "yanchor": "top", "bgcolor": "white"}
    note |= {"font": {"size": 11, "color": MUTED}, "borderpad": 0}
    return {
        "shapes": [shape for shape, _, _ in shapes],
        "annotations": [
            note
            | {"text": literal(label), "x": day, "yshift": -14 * place}
            | {"xanchor": "left" if day < 0.7 * days else "right"}
            for place, (label, day) in enumerate(labelled if len(labelled) <= _MOST_LABELS else ())
        ],
    }


def _marked_days(
    scenario: Scenario, varied: Sequence[str]
) -> Iterator[tuple[str, str, int, int | None]]:
    def is_fixed(table: str, *keys: str) -> bool:
        last_steps = (key.rpartition(".")[2] for key in varied if key.startswith(table))
        return not any(
            step in keys or step.startswith(table) or step.isdigit() for step in last_steps
        )

    if scenario.run.warmup and is_fixed("run", "warmup"):
        yield "warm-up", "", 1, scenario.run.warmup
    for change in scenario.changes if is_fixed("changes", "day") else ():
        place = change.line or change.link or change.plant or change.market
        context = {"day", "announced", "over", "until", "line", "link", "plant", "market"}
        what = ", ".join(sorted(change.model_fields_set - context)).replace("_", " ")
        yield "change", f"{place}: {what}", change.day, None
        if change.until and is_fixed("changes", "until"):
            yield "change", "", change.until + 1, None
        if 0 < (change.announced or 0) < change.day and is_fixed("changes", "announced"):
            yield "announced", "", change.announced or 0, None
    for stop in scenario.disruptions if is_fixed("disruptions", "day", "days") else ():
        if stop.day:
            yield (
                "disruption",
                f"{stop.plant or stop.link} stops",
                stop.day,
                stop.day + stop.days - 1,
            )
        if 0 < (stop.announced or 0) < (stop.day or 0) and is_fixed("disruptions", "announced"):
            yield "announced", "", stop.announced or 0, None
    for name, first, last in (
        closures(scenario) if is_fixed("calendars", "closed", "from", "to") else ()
    ):
        yield "closure", f"{name}: closed", first, last


def mix(experiment: Experiment) -> Chart:
    """The chart of a variant's daily share, with its estimate, control limits and alarms."""
    views: dict[Choice, Figure] = {}
    room = _MOST_NUMBERS
    for case in experiment.detailed_cases():
        events = _events(case, ["share", "estimate", "lower", "upper"], _MOST_DAYS)
        alarms = _events(case, ["alarm"], _MOST_DAYS)
        for (site, source, item), rows in events.groupby(["site", "source", "item"], sort=False):
            if (room := room - len(rows)) < 0 or len(views) >= _MOST_PLACES:
                break
            table = rows.pivot_table("value", "period", "kind")
            raised = alarms["period"][(alarms["site"] == site) & (alarms["source"] == source)]
            marks = _marks(experiment.network.scenario, int(table.index.max()), experiment.varied)
            name = f"{item} of {source}, seen at {site}"
            views[name, case.scheme, case.setting] = by_date(
                _mix(table, raised.unique(), marks), _start(experiment)
            )
    caption = (
        "One variant's share in the first replication, by the morning on which it was seen: a "
        "line sees a change as far ahead as its firm horizon. An alarm is for the whole mix, so "
        "another variant may have raised it."
    )
    filters = ("Variant", "Scheme", "Setting")
    return Chart("mix", "The mix estimate within its limits", caption, views, filters, True)


def _mix(table: pd.DataFrame, alarms: Any, marks: dict[str, Any]) -> Figure:
    table = table.reindex(columns=["share", "estimate", "lower", "upper"])
    days, band = table.index.to_numpy(), Look(FAINT, "circle")
    edge = {"line": {"color": FAINT, "width": 1}}
    filled = edge | {"fill": "tonexty", "fillcolor": "rgba(86,180,233,0.16)"}
    seen = Look(MUTED, "circle")
    traces = [
        series("limits", band, days, table["lower"], "lines", showlegend=False, **edge),
        series("limits", band, days, table["upper"], "lines", **filled),
        series("the day's share", seen, days, table["share"], marker=seen.marker(4)),
        series("estimate", Look(INK, "circle"), days, table["estimate"], "lines"),
        *_alarms("alarm", alarms, table["estimate"].reindex(alarms), Look("#d55e00", "circle")),
    ]
    layout: dict[str, Any] = {"xaxis": axis("Day"), "yaxis": share_axis("Share", hoverformat=".2%")}
    return figure(traces, hovermode="x unified", legend={"traceorder": "normal"}, **layout, **marks)
