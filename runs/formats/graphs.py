"""A scenario from a networkx graph and back. Edges follow the goods."""

import copy
from collections.abc import Callable, Collection, Mapping
from typing import Any

import networkx as nx

from ...network.errors import InputError, suggest
from ...network.files.sheets.reading import unused_name
from ...network.graph.network import Network
from ...network.scenario.keys import UNSTATED_FORMAT, Scenario
from ..scenarios import ScenarioLike, blaming, load

OUTSIDE = "*"  # no site can have this name

_GROUPS = {"line": "lines", "plant": "plants", "market": "markets"}
_DERIVED = ("kind", "tier", "name", "order")


def to_graph(scenario: ScenarioLike) -> nx.MultiDiGraph:
    """A node for each site and market, and an edge for each link, with their keys as attributes.

    A node also has its `kind` and its `tier`; a market's tier is -1. Links with no supplier start
    at the node "*". The other tables of the scenario are attributes of the graph.
    """
    with blaming(scenario):
        checked = load(scenario)
        tiers = Network(checked).tiers
    data = checked.as_data()
    graph = nx.MultiDiGraph()
    for kind, group in _GROUPS.items():
        for name, keys in (data.pop(group) if data.get(group) else {}).items():
            if kind == "market":
                graph.add_edge(keys.pop("at"), name)
            graph.add_node(name, kind=kind, tier=tiers.get(name, -1), **keys)
    for order, (name, keys) in enumerate((data.pop("links") if data.get("links") else {}).items()):
        graph.add_edge(keys.pop("from", OUTSIDE), keys.pop("to"), name, order=order, **keys)
    if OUTSIDE in graph:
        tier = 1 + max(tiers[customer] for customer in graph.succ[OUTSIDE])
        graph.add_node(OUTSIDE, kind="outside", tier=tier)
    graph.graph.update(data)
    return graph


def from_graph(graph: nx.DiGraph, *, ignore: Collection[str] = (), **tables: Any) -> Scenario:
    """Build and check a scenario from a graph such as `to_graph` gives.

    A node with no `kind` is a line if it has a `volume`, a market if it has a `demand`, and else a
    plant. `tables` are further tables, such as `run={"periods": 100}`. `ignore` names attributes
    that are not keys of a scenario, such as "pos".
    """
    if not isinstance(graph, nx.DiGraph):
        problem = f"is a {type(graph).__name__}. Give a networkx DiGraph or MultiDiGraph."
        raise InputError("graph", problem)

    def keys_of(attributes: Mapping[str, Any]) -> dict[str, Any]:
        return {k: v for k, v in attributes.items() if k not in ignore and k not in _DERIVED}

    data = copy.deepcopy({"format": UNSTATED_FORMAT, **keys_of(graph.graph), **tables})

    def add(group: str, name: Any, keys: dict[str, Any]) -> None:
        if str(name) in data.get(group, ()):
            raise InputError(f"{group}.{name}", "is named twice. Rename one.")
        data.setdefault(group, {})[str(name)] = keys

    kinds = {node: _kind_of(node, attributes) for node, attributes in graph.nodes(data=True)}
    for node, attributes in graph.nodes(data=True):
        if kinds[node] == "market":
            add("markets", node, keys_of(attributes) | _seller(graph, node, keys_of))
        elif kinds[node] != "outside":
            add(_GROUPS[kinds[node]], node, keys_of(attributes))
    edges = nx.MultiDiGraph(graph).edges(keys=True, data=True)
    for supplier, customer, key, attributes in sorted(edges, key=_order_of):
        if kinds[customer] != "market":
            name = attributes.get("name", key if isinstance(key, str) else None)
            ends = {} if kinds[supplier] == "outside" else {"from": str(supplier)}
            ends["to"] = str(customer)
            name = name or unused_name("-".join(ends.values()), data.get("links", ()))
            add("links", name, keys_of(attributes) | ends)
    scenario = load(data)
    Network(scenario)
    return scenario


def _kind_of(node: Any, attributes: Mapping[str, Any]) -> str:
    implied = "line" if "volume" in attributes else "market" if "demand" in attributes else "plant"
    kind = str(attributes.get("kind", "outside" if node == OUTSIDE else implied))
    if kind not in (known := [*_GROUPS, "outside"]):
        raise InputError(
            f'node "{node}"', f'"{kind}" is not a kind of node. {suggest(kind, known)}'
        )
    return kind


def _seller(graph: nx.DiGraph, market: Any, keys_of: Callable[[Any], Any]) -> dict[str, str]:
    edges = list(graph.in_edges(market, data=True))
    if len(edges) != 1 or keys_of(edges[0][2]):
        problem = "a market needs one edge, with no attributes, from the plant that it buys from."
        raise InputError(f'node "{market}"', problem)
    return {"at": str(edges[0][0])}


def _order_of(edge: tuple[Any, ...]) -> float:
    order = edge[-1].get("order")
    return order if isinstance(order, int) else float("inf")
