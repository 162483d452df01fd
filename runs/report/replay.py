"""The network of an experiment, with what the page needs to replay it day by day."""

from typing import Any

import numpy as np

from ...network.graph.network import Network
from ..recording.message_log import MOST_MESSAGES
from .cases import Case, Experiment
from .document import Chart, Choice
from .drawings import Drawing, drawings_of, grouping
from .network_map import FILTERS, maps
from .style import literal

_MOST_NUMBERS = 900_000  # in all the replays of a page
_MOST_DAYS = 1000


def network_chart(experiment: Experiment, first: Case) -> Chart:
    """The chart of the network, which opens with `first`. Cases with other stocks are left out."""
    order = sorted(
        experiment.detailed_cases(), key=lambda c: (c is not first, c.scheme != first.scheme)
    )
    cases: dict[Choice, Case] = {
        (case.scheme, case.setting): case
        for case in order
        if case.stocks[["site", "item"]].equals(experiment.cases[0].stocks[["site", "item"]])
    }
    drawings = drawings_of(experiment.network, experiment.cases[0].stocks)
    views = maps(drawings, {choice: case.stocks for choice, case in cases.items()})
    replays, start = {}, experiment.network.scenario.run.start
    dated = {"start": start} if start and "run.start" not in experiment.varied else {}
    for show, drawing in drawings.items():
        link_of = _links_of_stocks(experiment.network, drawing, experiment.cases[0])
        a_day = 2 * len(drawing.names) + 4 * len(drawing.links)
        days = min(max(_MOST_NUMBERS // (a_day * len(cases) * len(drawings)), 10), _MOST_DAYS)
        for choice, case in cases.items():
            if len(case.days.stock):
                replays[show, *choice] = _replay(drawing, case, link_of, days) | dated

    caption = "Goods flow from left to right, and messages back. "
    caption += "Click a tier for its sites. " * ("Tiers" in drawings)
    caption += (
        "Point at a site for its figures, and click it for its stocks. "
        "Colours are of the whole run. A node's OPP class is that of its "
        "least informed stock, on day 1."
    )
    if replays and any(len(stock.routes) > 1 for stock in experiment.network.stocks.values()):
        caption += " The trace does not say which of several suppliers sent a stock's goods, so"
        caption += " the replay leaves those out."
    by_view = {view: replays[key] for view in views if (key := (view[0], *view[2:])) in replays}
    return Chart("network", "The network by tier", caption, views, FILTERS, True, by_view)


def _links_of_stocks(network: Network, drawing: Drawing, case: Case) -> Any:
    """The drawn link over which each stock's goods come, or -1."""
    keys = list(zip(case.stocks["site"], case.stocks["item"], strict=True))
    node_of = dict(zip(keys, drawing.node_of.tolist(), strict=True))
    links = {ends: place for place, ends in enumerate(drawing.links)}
    found = np.full(len(keys), -1)
    for row, key in enumerate(keys if links else ()):
        routes = network.stocks[key].routes if key in network.stocks else ()
        starts = {node_of.get((route.link.supplier, key[1])) for route in routes}
        if len(starts) == 1:
            found[row] = links.get((starts.pop(), node_of[key]), -1)  # type: ignore[arg-type]
    return found


def _replay(drawing: Drawing, case: Case, link_of: Any, days: int) -> dict[str, Any]:
    trace = case.days
    goods = trace.received[:days] @ grouping(link_of, len(drawing.links))
    kinds, messages = _messages(drawing, case, len(goods)) if drawing.node_of_site else ([], [])
    return {
        "names": np.array(drawing.names, dtype=object),
        "labels": np.array([literal(name) for name in drawing.names], dtype=object),
        "is_labelled": bool(drawing.labels) and not drawing.boxes,
        "size": drawing.size,
        "nodes": np.array([drawing.x, drawing.y]),
        "stock": trace.stock[:days] @ drawing.members,
        "backlog": trace.backlog[:days] @ drawing.members,
        "goods": goods,
        "goods_at": drawing.along(0.7),
        "most_goods": float(goods.max(initial=1)),
        "kinds": [literal(kind) for kind in kinds],
        "messages": messages,
        "messages_at": drawing.along(0.3),
        "has_messages": bool(drawing.node_of_site),
    }


def _messages(drawing: Drawing, case: Case, days: int) -> tuple[list[str], Any]:
    """Counts as days x links x kinds, up to the day on which the log ends.

    One more link, the last, takes the messages of direct channels, which are not drawn.
    """
    log = case.rows_of("messages")
    if len(log) >= MOST_MESSAGES:
        days = min(days, int(log["day"].max()))
    log = log[log["day"].between(1, days)]
    links = np.full((len(drawing.names) + 1,) * 2, -1)
    for place, (start, end) in enumerate(drawing.links):
        links[start, end] = links[end, start] = place
    sender, receiver = (
        log[end].astype(str).map(drawing.node_of_site).fillna(-1).to_numpy(dtype=int)
        for end in ("sender", "receiver")
    )
    link, (kind, kinds) = links[sender, receiver], log["kind"].factorize()
    counts = np.zeros((days, len(drawing.links) + 1, len(kinds)), dtype=int)
    np.add.at(counts, (log["day"].to_numpy() - 1, link, kind), 1)
    return list(kinds), counts
