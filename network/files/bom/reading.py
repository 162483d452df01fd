"""From a BOM's file or frame to a scenario's data."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import networkx as nx

from ...errors import InputError
from ..tables import Table, read_table, sheet_names, table_from_frame
from ..tables.cells import printable, quoted
from ..toml_writer import plain
from .assumption_notes import assumed_in
from .assumptions import assumptions_from
from .columns import choose_columns, column_named, report_columns
from .headers import likely_headers
from .items import item_data
from .lines import read_lines
from .listing import Listing
from .network import BomNetwork
from .notes import Notes, counted
from .repeats import REPEATS
from .structure import structure_of


def read_bom(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] | None = None,
    assume: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    end_item: str | None = None,
    repeats: str | None = None,
    decimal: str | None = None,
) -> tuple[dict[str, Any], Notes]:
    """The scenario of a BOM, and what was read, assumed and left in doubt to make it."""
    if repeats not in (None, *REPEATS):
        raise InputError("--repeats", f"{quoted(str(repeats))} is not a choice. Give sum or once.")
    for name, given in (("columns", columns), ("assume", assume)):
        if given is not None and not isinstance(given, Mapping):
            raise InputError(name, "must map names to values. Give a dict.")
    assumed = assumptions_from(assume or {})
    table, is_text = _table(source, sheet, map(str, (columns or {}).values()))
    if decimal is not None and not (is_text and decimal in (",", ".")):
        raise InputError("--decimal", 'is for a text file, and is "," or ".". Change or drop it.')
    names = [ignore] if isinstance(ignore, str) else ignore or ()
    ignored = [column_named(table, name) for name in names]
    chosen = choose_columns(table, columns or {}, ignored)
    named = frozenset(column_named(table, name) for name in (columns or {}).values())
    listing = Listing(table, chosen, named, notes := Notes(), is_text, decimal)
    lines = read_lines(listing, end_item)
    graph = structure_of(listing, lines, repeats)
    network = BomNetwork(graph, item_data(listing, lines, graph), assumed)
    _check_one_way(listing, network)
    report_columns(table, chosen, ignored, notes)
    notes.read.insert(
        0,
        f"{printable(table.source)}: {counted(len(table), 'row')} of a bill of materials, "
        f"{counted(nx.dag_longest_path_length(graph), 'level')} deep, with "
        f"{counted(len(network.end_items), 'end item')}, "
        f"{counted(len(network.made) - len(network.end_items), 'intermediate item')} and "
        f"{counted(len(network.bought), 'bought item')}.",
    )
    notes.assumed[:0] = assumed_in(network)
    return plain(network.data()), notes


def _table(source: Any, sheet: str | None, named: Iterable[str]) -> tuple[Table, bool]:
    """The table, and whether it came from a text file."""
    if isinstance(source, str | Path):
        try:
            table = read_table(source, sheet=sheet, expect=[*likely_headers(), *named])
        except InputError as error:
            problem = error.problem.replace("; name one.", "; name one with --sheet.")
            raise InputError(error.where, problem) from None
        is_text = not sheet_names(source)
    else:
        table, is_text = table_from_frame(source, "the frame"), False
    if not len(table):
        problem = "has no row under its header. A BOM needs one for each parent and component."
        raise InputError(table.source, problem)
    return table, is_text


def _check_one_way(listing: Listing, network: BomNetwork) -> None:
    plants = nx.DiGraph(list(network.transfers))
    if not nx.is_directed_acyclic_graph(plants):
        loop = nx.find_cycle(plants)
        rows = [network.graph.edges[network.transfers[edge][0]]["row"] for edge in loop]
        path = " -> ".join(quoted(plant) for plant, _ in [*loop, loop[0]])
        raise listing.error(
            rows,
            f"the plants supply each other in a circle, {path}, which cannot be simulated. Give "
            f"one stage a plant of its own, or add --ignore {listing.header('plant')}.",
        )
