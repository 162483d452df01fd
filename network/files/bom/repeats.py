"""Rows that repeat a parent and a component: a second use, or the same use listed again.

A multi-level listing gives a shared sub-assembly's components under each of its parents. Each
such *copy* is the whole recipe, so one counts. Within a copy, repeated rows add up.
"""

import math
from collections import Counter, defaultdict

from ..tables.cells import quoted
from .columns import flag
from .headers import caution_about
from .lines import Line
from .listing import Listing
from .notes import counted, first_few, named

REPEATS = ("sum", "once")


def counted_lines(
    listing: Listing, lines: list[Line], quantities: dict[int, float], repeats: str | None
) -> list[Line]:
    """The lines whose quantities add up to the recipes. `repeats` settles what is in doubt."""
    positions = listing.texts("position")
    marks = {x.row: (x.item, quantities[x.row], positions[x.row]) for x in lines if x.parent}
    uses = Counter(line.item for line in lines if line.parent)
    kept, listed_again = [], []
    for parent, copies in _copies(listing, lines).items():
        own = [line for copy in copies for line in copy]
        if "parent" not in listing or (
            repeats != "sum" and _are_copies(copies, lines, positions, uses[parent])
        ):
            _check_agree(listing, copies, quantities)
            counting = copies[0]
        else:
            counting = own if repeats else _one_copy(listing, own, marks, uses[parent])
        if repeats == "once":
            counting = list({marks[line.row]: line for line in counting}.values())
        kept += counting
        listed_again += [parent] * (len(counting) < len(own))
    if listed_again:
        other = " To add them all up, give --repeats sum." * ("parent" in listing and not repeats)
        listing.notes.read.append(
            f"The components of {named(listed_again)} are listed more than once, and were counted "
            f"once.{other}"
        )
    _report_sums(listing, kept, repeats)
    return kept


def _copies(listing: Listing, lines: list[Line]) -> dict[str, list[list[Line]]]:
    """Each parent's lines, split wherever the parent is listed as an item anew."""
    last_listed: dict[str, int] = {}
    copies: dict[str, dict[int | None, list[Line]]] = defaultdict(lambda: defaultdict(list))
    for line in lines:
        if line.parent:
            start = last_listed.get(line.parent) if "parent" in listing else line.above
            copies[line.parent][start].append(line)
        last_listed[line.item] = line.row
    return {parent: list(found.values()) for parent, found in copies.items()}


def _are_copies(
    copies: list[list[Line]], lines: list[Line], positions: list[str], uses: int
) -> bool:
    """Whether the parts follow their parent's rows and overlap, as no chance order makes them."""
    under = [copy[0].row and lines[copy[0].row - 1].item == copy[0].parent for copy in copies]
    contents = [{(line.item, positions[line.row]) for line in copy} for copy in copies]
    overlap = any(contents[0] & other for other in contents[1:])
    if len(copies) > 1 and len(copies) >= uses > 1 and all(under):
        return True
    return overlap and sum(map(bool, under)) >= 2


def _check_agree(listing: Listing, copies: list[list[Line]], quantities: dict[int, float]) -> None:
    def recipe(copy: list[Line]) -> dict[str, float]:
        totals: dict[str, float] = defaultdict(float)
        for line in copy:
            totals[line.item] += quantities[line.row]
        return totals

    first = recipe(copies[0])
    for copy in copies[1:]:
        other = recipe(copy)
        for item in [*first, *other]:
            if math.isclose(first[item], other[item], rel_tol=1e-9):
                continue
            rows = [next((x for x in c if x.item == item), c[0]).row for c in (copies[0], copy)]
            remedy = ""
            if "parent" in listing:
                remedy = " If these rows add up, give --repeats sum."
            elif "quantity" in listing and first[item] and other[item]:
                totals = flag("total_quantity", listing.columns["quantity"])
                remedy = f" If quantities are multiplied down the tree, add {totals}."
            raise listing.error(
                rows,
                f"{quoted(copy[0].parent)} is listed twice, with {first[item]:.10g} and with "
                f"{other[item]:.10g} of {quoted(item)}. Make them agree.{remedy}",
            )


def _one_copy(
    listing: Listing, own: list[Line], marks: dict[int, tuple[str, float, str]], uses: int
) -> list[Line]:
    """A sorted listing has lost its tree, but still has each row once for each use of its parent."""
    counts = Counter(marks[line.row] for line in own)
    times = math.gcd(*counts.values())
    if times == 1 or (len(counts) == 1 and uses < 2):
        return own
    if times != uses or (len(counts) == 1 and "position" not in listing):
        raise listing.error(
            [line.row for line in own if marks[line.row] == marks[own[0].row]],
            f"every row of {quoted(own[0].parent)} is there {times} times, and the table does not "
            "say why. Give --repeats once if identical rows are one use listed again, or "
            "--repeats sum if they add up.",
        )
    seen = Counter[tuple[str, float, str]]()
    kept = []
    for line in own:
        seen[mark := marks[line.row]] += 1
        kept += [line] * (seen[mark] <= counts[mark] // times)
    return kept


def _report_sums(listing: Listing, kept: list[Line], repeats: str | None) -> None:
    pairs: dict[tuple[str, str], list[int]] = defaultdict(list)
    for line in kept:
        pairs[line.parent, line.item].append(line.row)
    if not (summed := {pair: rows for pair, rows in pairs.items() if len(rows) > 1}):
        return
    table = listing.table
    for column in filter(caution_about, set(table.columns) - set(listing.columns.values())):
        cells = table.preview(column)
        for (parent, item), rows in summed.items() if repeats is None else ():
            if len({cells[row] for row in rows}) > 1:
                raise listing.error(
                    rows,
                    f"these rows of {quoted(item)} in {quoted(parent)} differ in {quoted(column)}, "
                    "so one may replace the other. Keep the one that applies, or give --repeats sum.",
                )
    each = (f"{quoted(i)} in {quoted(p)} ({listing.rows(rows)})" for (p, i), rows in summed.items())
    listing.notes.read.append(
        f"Repeated rows were summed for {counted(len(summed), 'component')}: "
        f"{first_few(each, '; ')}."
        + " To count identical rows once, give --repeats once."
        * (repeats is None)
    )
