"""The product structure: a graph with an edge from each parent to each of its components."""

import re
from collections import defaultdict
from typing import Any

import networkx as nx

from ...errors import InputError
from ..tables.cells import quoted
from .lines import Line
from .listing import Listing
from .notes import first_few
from .quantities import quantities_of
from .repeats import Repeats
from .values import by_item


def structure_of(listing: Listing, lines: list[Line], repeats: str | None) -> Any:
    """Each edge holds the `quantity` in one parent, and the first `row` that gives it."""
    graph = nx.DiGraph()
    for line in lines:
        if line.parent and not graph.has_edge(line.parent, line.item):
            graph.add_edge(line.parent, line.item, quantity=0.0, row=line.row)
    if not graph:
        problem = "gives no item a component. It needs a row for each parent and component."
        raise InputError(listing.table.source, problem)
    if alone := [line for line in lines if line.item not in graph]:
        problem = f"{quoted(alone[0].item)} has neither parent nor component. Give it one of them."
        raise listing.error([line.row for line in alone], problem)
    _check_no_cycle(listing, graph)
    _check_addable(listing, lines)
    quantities = quantities_of(listing, lines)
    for line in Repeats(listing, lines, quantities, repeats).counted_lines():
        graph.edges[line.parent, line.item]["quantity"] += quantities[line.row]
    _ask_about_lookalikes(listing, graph)
    return graph


def _check_addable(listing: Listing, lines: list[Line]) -> None:
    """Rows in two units, of two versions of a BOM or of two plants must not be summed."""
    units = by_item(listing, "unit", [unit.casefold() for unit in listing.texts("unit")], lines)
    if len(set(units.values())) > 1:
        listing.notes.assumed.append(
            f"Units: none is converted, so an item's own BOM, cost and lots are taken to be in its "
            f"{listing.header('unit')}. If they are not, convert them in the table."
        )
    # A blank is a version too: the usual one.
    versions = [text.lstrip("0") or "usual" for text in listing.texts("alternative")]
    if "parent" in listing:
        uses = [line for line in lines if line.parent]
        by_item(listing, "alternative", versions, uses, of_parent=True)
        by_item(listing, "plant", listing.names("plant"), lines, of_parent=True)
    elif len(set(versions)) > 1:
        listing.notes.questions.append(
            f"Does {listing.header('alternative')} mark rows that replace others? Every row "
            "counts in full. If so, remove them."
        )


def _check_no_cycle(listing: Listing, graph: Any) -> None:
    if own := list(nx.selfloop_edges(graph, data="row")):
        problem = f"{quoted(own[0][0])} is its own component. Correct the row, or remove it."
        raise listing.error([row for _, _, row in own], problem)
    if not nx.is_directed_acyclic_graph(graph):
        # Searching the whole graph would walk each shared sub-assembly again and again.
        knot = next(part for part in nx.strongly_connected_components(graph) if len(part) > 1)
        loop = nx.find_cycle(graph.subgraph(knot), next(item for item in graph if item in knot))
        rows = [graph.edges[edge]["row"] for edge in loop]
        steps = ", ".join(
            f"{quoted(parent)} uses {quoted(item)} ({listing.rows([row])})"
            for (parent, item), row in zip(loop, rows, strict=True)
        )
        raise listing.error(rows, f"the BOM has a cycle: {steps}. Remove one of these rows.")


def _ask_about_lookalikes(listing: Listing, graph: Any) -> None:
    """A parent 007 that its user calls 7 would be sold as an end item, while 7 is bought."""
    spellings = defaultdict(list)
    for item in graph:
        spellings[re.sub(r"^0+|\.0$|\s", "", item.casefold())].append(item)
    if alike := [" and ".join(map(quoted, same)) for same in spellings.values() if len(same) > 1]:
        listing.notes.questions.append(
            f"Are these the same item: {first_few(alike, '; ')}? They were kept apart. If they "
            "are, spell them alike."
        )
