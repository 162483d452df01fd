"""Ways to draw the network: which stocks make a node, where it stands, and what joins it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ...network.graph.network import Network
from ..wording import counted

_MOST_SITES = 60
_MOST_STOCKS = 60
_MOST_LABELS_IN_A_COLUMN = 20
_ACROSS = 40  # nodes in a row, where one tier is drawn alone


@dataclass
class Drawing:
    """The nodes and links of one view. Goods flow to the right; `y` counts rows from the top."""

    names: list[str]
    labels: list[str]  # written by the nodes; none where they are too many
    opens: list[str]  # what a click on each node leads to
    node_of: Any  # for each stock; -1 where it is left out
    x: Any
    y: Any
    row_height: int
    links: list[tuple[int, int]] = field(default_factory=list)  # supplier, customer
    node_of_site: dict[str, int] = field(default_factory=dict)  # where messages can be placed
    columns: dict[float, str] = field(default_factory=dict)
    boxes: list[tuple[str, float, float, float]] = field(default_factory=list)  # name, x, top, end

    @cached_property
    def members(self) -> Any:
        """The matrix that sums stocks into their nodes."""
        return grouping(self.node_of, len(self.names))

    @property
    def size(self) -> int:
        """The width of a node's marker, in pixels."""
        return 20 if self.row_height >= 45 else 12

    def along(self, part: float) -> Any:
        """The point of each link that lies this part of the way from its supplier, as x and y."""
        start, end = np.array(self.links, dtype=int).reshape(-1, 2).T
        skipped = np.maximum(np.abs(self.x[end] - self.x[start]) - 1, 0)
        # A link that skips a tier bows, so that it is not hidden behind the nodes between.
        bow = 4 * part * (1 - part) * np.minimum(0.45 * skipped**0.5, 1.2)
        x, y = (each[start] + part * (each[end] - each[start]) for each in (self.x, self.y))
        return np.array([x, y + bow])


def grouping(group_of: Any, count: int) -> Any:
    """The matrix that sums columns into their groups. A group of -1 is none."""
    rows = np.flatnonzero(group_of >= 0)
    return sparse.csr_array((np.ones(len(rows)), (rows, group_of[rows])), (len(group_of), count))


def drawings_of(network: Network, stocks: pd.DataFrame) -> dict[str, Drawing]:
    """The views that suit a network's size: sites and stocks, or tiers and then each by itself."""
    by_tier: dict[int, list[str]] = defaultdict(list)
    for site, tier in stocks[["site", "tier"]].drop_duplicates().itertuples(index=False):
        by_tier[tier].append(site)
    tiers = dict(sorted(by_tier.items()))
    sizes = [len(sites) for sites in tiers.values()]
    if sum(sizes) > _MOST_SITES or max(sizes) > _MOST_LABELS_IN_A_COLUMN:
        alone = {f"Tier {tier}": _one_tier(stocks, sites) for tier, sites in tiers.items()}
        return {"Tiers": _tiers(network, stocks, tiers), **alone}
    rows = _rows(network, tiers)
    drawings = {"Sites": _sites(network, stocks, rows)}
    if len(rows) < len(stocks) <= _MOST_STOCKS:
        drawings["Stocks"] = _stocks(network, stocks, rows)
    return drawings


def _rows(network: Network, tiers: dict[int, list[str]]) -> dict[str, float]:
    """Each site goes near its customers, which keeps most links from crossing."""
    rows: dict[str, float] = {}
    tallest = max(map(len, tiers.values()))

    def pull(site: str) -> float:
        placed = [rows[user] for user in network.graph.succ[site] if user in rows]
        return float(np.mean(placed)) if placed else (tallest - 1) / 2

    for sites in tiers.values():
        above = -1.0
        for place, site in enumerate(sorted(sites, key=pull)):
            wanted = pull(site) - (len(sites) - 1) / 2 * (place == 0)
            above = rows[site] = min(max(wanted, above + 1), tallest - len(sites) + place)
    return rows


def _joined(pairs: Any, node_of: dict[Any, int]) -> list[tuple[int, int]]:
    links = ((node_of[a], node_of[b]) for a, b in pairs if a in node_of and b in node_of)
    return [(start, end) for start, end in dict.fromkeys(links) if start != end]


def _node_of(stocks: pd.DataFrame, node_of_site: dict[str, int]) -> Any:
    return stocks["site"].map(node_of_site).fillna(-1).to_numpy(dtype=int)


def _headings(stocks: pd.DataFrame) -> dict[float, str]:
    return {-tier: f"Tier {tier}" for tier in sorted(set(stocks["tier"]))}


def _sites(network: Network, stocks: pd.DataFrame, rows: dict[str, float]) -> Drawing:
    sites = list(rows)
    nodes = {site: node for node, site in enumerate(sites)}
    return Drawing(
        sites,
        sites,
        [f"site:{site}" for site in sites],
        _node_of(stocks, nodes),
        np.array([-network.tiers.get(site, 0) for site in sites], dtype=float),
        np.array(list(rows.values())),
        row_height=84 if max(rows.values()) < 6 else 56,
        links=_joined(network.graph.edges(), nodes),
        node_of_site=nodes,
        columns=_headings(stocks),
    )


def _tiers(network: Network, stocks: pd.DataFrame, tiers: dict[int, list[str]]) -> Drawing:
    nodes = {site: node for node, sites in enumerate(tiers.values()) for site in sites}
    return Drawing(
        [f"tier {tier}" for tier in tiers],
        [counted(len(sites), "site") for sites in tiers.values()],
        [f"view:Tier {tier}" for tier in tiers],
        _node_of(stocks, nodes),
        -np.array(list(tiers), dtype=float),
        np.zeros(len(tiers)),
        row_height=84,
        links=_joined(network.graph.edges(), nodes),
        node_of_site=nodes,
        columns=_headings(stocks),
    )


def _one_tier(stocks: pd.DataFrame, sites: Sequence[str]) -> Drawing:
    is_labelled = len(sites) <= _MOST_SITES
    row, column = np.divmod(np.arange(len(sites), dtype=float), 6 if is_labelled else _ACROSS)
    return Drawing(
        list(sites),
        list(sites) * is_labelled,
        [f"site:{site}" for site in sites],
        _node_of(stocks, {site: node for node, site in enumerate(sites)}),
        column,
        row,
        row_height=70 if is_labelled else 22,
    )


def _stocks(network: Network, stocks: pd.DataFrame, rows: dict[str, float]) -> Drawing:
    """Each site is a box, with what it buys on the left and what it makes on the right."""
    keys = list(zip(stocks["site"], stocks["item"], strict=True))
    x, y, boxes = np.zeros(len(keys)), np.zeros(len(keys)), []
    free: dict[int, float] = defaultdict(float)
    placed: dict[Any, float] = {}

    def pull(nodes: Iterable[int]) -> float:
        users = (user for node in nodes for user in network.bom.succ.get(keys[node], ()))
        return float(np.mean([placed[user] for user in users if user in placed] or [0]))

    own = {site: [node for node, key in enumerate(keys) if key[0] == site] for site in rows}
    by_tier = groupby(rows, key=lambda site: network.tiers.get(site, 0))
    # Lazily, since a tier is sorted by where the customers before it were placed.
    for tier, site in (
        (tier, site)
        for tier, sites in by_tier
        for site in sorted(sites, key=lambda s: pull(own[s]))
    ):
        sides = defaultdict(list)
        for node in own[site]:
            stock = network.stocks.get(keys[node])
            sides[bool(stock and stock.process)].append(node)
        height = max(map(len, sides.values()))
        top = free[tier] or max(pull(own[site]) - height / 2, 0)
        for is_made, nodes in sides.items():
            x[nodes] = -tier + (0.17 if is_made else -0.17) * (len(sides) - 1)
            y[nodes] = top + 0.5 + (height - len(nodes)) / 2 + np.arange(len(nodes))
        placed |= {keys[node]: y[node] for node in own[site]}
        boxes.append((site, float(-tier), top - 0.25, top + height - 0.1))
        free[tier] = top + height + 1
    return Drawing(
        [f"{item} at {site}" for site, item in keys],
        [item for _, item in keys],
        [f"site:{site}" for site, _ in keys],
        np.arange(len(keys)),
        x,
        y,
        row_height=36,
        links=_joined(network.bom.edges(), {key: node for node, key in enumerate(keys)}),
        columns=_headings(stocks),
        boxes=boxes,
    )
