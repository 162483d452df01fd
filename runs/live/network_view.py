"""A watched run's latest day as HTML: the network, the charts and the messages."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...protocols.messages import FirmOrder
from ..report.drawings import Drawing, drawings_of, grouping
from ..wording import cell_units, listed
from .charts import COLOURS, Chart, chart
from .history import History
from .rendering import rendered
from .watched import WatchedRun

_WIDTH, _LEAST_COLUMN, _MOST_COLUMN, _ROW, _MARGIN = 840, 140, 230, 84, 70  # in pixels
_MOST_MESSAGES = 30


def network_html(run: WatchedRun, site: str | None) -> str:
    """The charts are of all sites, or else of the items of one."""
    with run.lock:
        history = run.history
        figures, network = history.figures(), history.model.network
        stocks = [(s.site, s.item, network.tiers[s.site]) for s in history.stocks]
        frame = pd.DataFrame(stocks, columns=["site", "item", "tier"])
        drawing = next(iter(drawings_of(network, frame).values()))
        parts = {
            "day": run.day,
            "run": network.scenario.run,
            "cost": history.cost,
            "events": [text for _, text in run.events],
            "nodes": list(_nodes(drawing, history, figures)),
            "links": list(_links(drawing, history)),
            "size": _size(drawing),
            "messages": [_message(*each) for each in history.messages[:_MOST_MESSAGES]],
            "more": max(len(history.messages) - _MOST_MESSAGES, 0),
        }
    marked = [day for day, _ in run.events]
    return rendered("network.html", **parts, charts=_charts(history, figures, frame, site, marked))


def _pixels(drawing: Drawing, points: Any) -> Any:
    column = np.clip(_WIDTH / max(np.ptp(drawing.x), 1), _LEAST_COLUMN, _MOST_COLUMN)
    return np.array([(points[0] - drawing.x.min()) * column + _MARGIN, points[1] * _ROW + 40])


def _size(drawing: Drawing) -> Any:
    """With room for the figures under the lowest site, and under a link that bows."""
    lowest = max([drawing.y.max() - 0.25, *(drawing.along(0.5)[1] - 0.55)])
    return _pixels(drawing, np.array([drawing.x.max(), lowest])) + _MARGIN


def _nodes(drawing: Drawing, history: History, figures: Any) -> Iterator[dict[str, Any]]:
    today = {name: days[-1:].sum(axis=0) @ drawing.members for name, days in figures.items()}
    sites = history.model.sites.values()
    stopped = [s.name for s in sites if s.working is not None and not np.all(s.working)]
    down = {drawing.node_of_site[name] for name in stopped}
    for node, (x, y) in enumerate(_pixels(drawing, (drawing.x, drawing.y)).T):
        yield {
            "name": drawing.names[node],
            "x": x,
            "y": y,
            "stock": today["stock"][node],
            "short": today["backlog"][node] + today["lost"][node],
            "is_stopped": node in down,
        }


def _links(drawing: Drawing, history: History) -> Iterator[dict[str, Any]]:
    node = drawing.node_of_site.get
    goods: dict[Any, float] = defaultdict(float)
    for connection in history.model.connections.values():
        ends = node(connection.channel.supplier), node(connection.channel.customer)
        goods[ends] += connection.transport.contents().sum()
    ordered: dict[Any, float] = defaultdict(float)
    signals: dict[Any, list[str]] = defaultdict(list)
    for _, _, message, channel in history.messages:
        ends = node(channel.supplier), node(channel.customer)
        if type(message) is FirmOrder:
            ordered[ends] += message.quantities.sum()
        else:
            signals[ends].append(message.kind)
    along = np.array([_pixels(drawing, drawing.along(part)) for part in np.linspace(0, 1, 11)])
    for place, ends in enumerate(drawing.links):
        yield {
            "points": along[:, :, place],
            "goods": goods[ends],
            "ordered": ordered[ends],
            "signals": list(dict.fromkeys(signals[ends])),
        }


def _message(sender: str, receiver: str, message: Any, channel: Any) -> tuple[str, ...]:
    quantities = getattr(message, "quantities", None)
    if isinstance(quantities, np.ndarray) and len(quantities) == len(channel.items):
        pairs = zip(channel.items, quantities[:, 0], strict=True)
        content = listed([f"{cell_units(units)} × {item}" for item, units in pairs])
    else:
        content = listed(channel.items)
    return sender, receiver, message.kind, content


def _charts(
    history: History, figures: Any, stocks: pd.DataFrame, site: str | None, marked: list[int]
) -> list[Chart]:
    sites, is_shown = history.model.sites, stocks["site"].eq(site) | (site is None)
    labels = stocks["item"] if site else stocks["site"]
    if site is None and len(sites) > len(COLOURS):
        labels = "tier " + stocks["tier"].astype(str)
    codes, names = pd.factorize(labels.where(is_shown))
    # A plant's launches and its orders of inputs would count the same flow twice.
    first = {s.key for each in sites.values() for g in each.first_groups for s in g.stocks}
    is_counted = [bool(site) or stock.key in first for stock in history.stocks]
    net = (figures["stock"] - figures["backlog"]) @ grouping(codes, len(names))
    ordered = (figures["ordered"] * is_counted) @ grouping(codes, len(names))
    sold = figures["end_demand"] @ is_shown.to_numpy(float)
    demand = {"end demand ": sold} if sold.any() else None
    return [
        chart("Stock less backlog", list(names), net, None, marked),
        chart("Orders and launches", list(names), ordered, demand, marked),
    ]
