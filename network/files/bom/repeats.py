"""Rows that repeat a parent and a component: a second use, or the same use listed again.

A multi-level listing gives a shared sub-assembly's components under each of its parents. Each
such *copy* is the whole recipe, so one counts. Within a copy, repeated rows add up.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable

from ..tables.cells import quoted
from .columns import flag
from .headers import caution_about
from .levels import depths_of
from .lines import Line
from .listing import Listing
from .notes import counted, first_few, named

REPEATS = ("sum", "once")
_CHOICE = (
    "Give --repeats once if identical rows are one use listed again, or --repeats sum if all "
    "rows add up."
)


class Repeats:
    """Finds the lines whose quantities add up to the recipes. `choice` settles any doubt."""

    def __init__(
        self, listing: Listing, lines: list[Line], quantities: dict[int, float], choice: str | None
    ) -> None:
        self.listing, self.lines, self.quantities, self.choice = listing, lines, quantities, choice
        self.positions = listing.texts("position")
        self.trees = list(zip(listing.texts("end_item"), depths_of(listing), strict=True))
        self.uses = Counter(line.item for line in lines if line.parent)
        self.is_depth_first = _is_depth_first(lines)
        self.copies = self._copies()
        self.own = {p: [x for copy in copies for x in copy] for p, copies in self.copies.items()}
        shared = [parent for parent in self.own if self.uses[parent] > 1]
        self.is_single_level = any(_times(map(self._slot, self.own[p])) == 1 for p in shared)
        is_enough = len({self._slot(line) for p in shared for line in self.own[p]}) > 1
        self.is_multilevel = is_enough and all(map(self._is_listed_for_each_use, shared))

    def counted_lines(self) -> list[Line]:
        """The lines that count, with a note of those left out and of those summed."""
        kept = {parent: self._recipe(parent) for parent in self.own}
        if again := [parent for parent, own in self.own.items() if len(kept[parent]) < len(own)]:
            is_inferred = "parent" in self.listing and not self.choice
            self.listing.notes.read.append(
                f"The components of {named(again)} are listed more than once, and were counted "
                "once." + " To add them all up, give --repeats sum." * is_inferred
            )
        lines = [line for recipe in kept.values() for line in recipe]
        self._report_sums(lines)
        return lines

    def _slot(self, line: Line) -> tuple[str, str, str]:
        return line.parent, line.item, self.positions[line.row]

    def _content(self, line: Line) -> Hashable:
        return self._slot(line), self.quantities[line.row]

    def _copies(self) -> dict[str, list[list[Line]]]:
        """Each parent's lines, split where it is listed as an item anew, or in another tree."""
        last_listed: dict[str, int] = {}
        copies: dict[str, dict[Hashable, list[Line]]] = defaultdict(lambda: defaultdict(list))
        for line in self.lines:
            if line.parent and "parent" in self.listing:
                copies[line.parent][last_listed.get(line.parent), self.trees[line.row]].append(line)
            elif line.parent:
                copies[line.parent][line.above].append(line)
            last_listed[line.item] = line.row
        return {parent: list(found.values()) for parent, found in copies.items()}

    def _is_listed_for_each_use(self, parent: str) -> bool:
        """A sorted listing has lost its tree, but has each row once for each use of its parent."""
        uses = self.uses[parent]
        return uses > 1 and _times(map(self._content, self.own[parent])) % uses == 0

    def _recipe(self, parent: str) -> list[Line]:
        copies = self.copies[parent]
        if "parent" in self.listing and (self.choice == "sum" or not self._are_copies(parent)):
            copies = [self.own[parent] if self.choice else self._one_copy(parent)]
        if self.choice == "once":
            copies = [list({self._content(x): x for x in copy}.values()) for copy in copies]
        for other in copies[1:]:
            self._check_agree(copies[0], other)
        return copies[0]

    def _are_copies(self, parent: str) -> bool:
        """Whether each part is a whole copy: shuffling splits copies, and sorting joins them."""
        copies, uses = self.copies[parent], self.uses[parent]
        under = sum(c[0].row > 0 and self.lines[c[0].row - 1].item == parent for c in copies)
        if under < 2 and not self._is_in_several_trees(parent):
            return False
        can_be_counted = self.is_multilevel and uses > 1
        if self.is_depth_first:
            return len(copies) >= uses or not can_be_counted
        overlap = _overlap(map(self._slot, copy) for copy in copies)
        return overlap and len(copies) >= uses and not can_be_counted

    def _is_in_several_trees(self, parent: str) -> bool:
        """Whether one of its rows recurs at another level, or under another end item."""
        trees = defaultdict(list)
        for line in self.own[parent]:
            trees[self.trees[line.row]].append(self._slot(line))
        return _overlap(trees.values())

    def _one_copy(self, parent: str) -> list[Line]:
        own, uses = self.own[parent], self.uses[parent]
        counts = Counter(map(self._content, own))
        times = math.gcd(*counts.values())
        is_evident = times == uses and len(counts) > 1
        if self._is_listed_for_each_use(parent) and (
            self.is_multilevel or is_evident or self._is_in_several_trees(parent)
        ):
            left = {content: count // uses for content, count in counts.items()}
            kept = []
            for line in own:
                left[content := self._content(line)] -= 1
                kept += [line] * (left[content] >= 0)
            return kept
        is_as_often = uses > 1 and _times(map(self._slot, own)) % uses == 0
        if times == 1 and is_as_often and not self.is_single_level:
            problem = (
                f"{quoted(parent)} is used {uses} times, and its components are listed as often, "
                "but with different quantities. Give each for one parent, or give --repeats sum "
                "if the rows add up."
            )
            raise self.listing.error([line.row for line in own], problem)
        if times > 1 and (len(counts) > 1 or uses > 1):
            raise self.listing.error(
                [line.row for line in own if self._content(line) == self._content(own[0])],
                f"every row of {quoted(parent)} is there {times} times, and the table does not "
                f"say why. {_CHOICE}",
            )
        if times > 1 and uses:
            self.listing.notes.questions.append(
                f"Does {quoted(parent)} take {quoted(own[0].item)} {times} times? Its identical "
                "rows were summed. If they are one use listed again, give --repeats once."
            )
        return own

    def _check_agree(self, *copies: list[Line]) -> None:
        listing = self.listing
        first, other = recipes = [defaultdict[str, float](float) for _ in copies]
        for recipe, copy in zip(recipes, copies, strict=True):
            for line in copy:
                recipe[line.item] += self.quantities[line.row]
        for item in [*first, *other]:
            if math.isclose(first[item], other[item], rel_tol=1e-9):
                continue
            remedy = f" {_CHOICE}" * ("parent" in listing and not self.choice)
            if "parent" not in listing and "quantity" in listing and first[item] and other[item]:
                totals = flag("total_quantity", listing.columns["quantity"])
                remedy = f" If quantities are multiplied down the tree, add {totals}."
            raise listing.error(
                [next((x for x in copy if x.item == item), copy[0]).row for copy in copies],
                f"{quoted(copies[0][0].parent)} is listed twice, with {first[item]:.10g} and with "
                f"{other[item]:.10g} of {quoted(item)}. Make them agree.{remedy}",
            )

    def _report_sums(self, kept: list[Line]) -> None:
        listing, pairs = self.listing, defaultdict(list)
        for line in kept:
            pairs[line.parent, line.item].append(line.row)
        summed = {
            f"{quoted(item)} in {quoted(parent)}": rows
            for (parent, item), rows in pairs.items()
            if len(rows) > 1
        }
        unread = [each for each in listing.table.columns if each not in listing.columns.values()]
        for column in filter(caution_about, unread if self.choice != "sum" else ()):
            cells = listing.table.preview(column)
            for use, rows in summed.items():
                if len({cells[row] for row in rows}) > 1:
                    raise listing.error(
                        rows,
                        f"these rows of {use} differ in {quoted(column)}, so one may replace the "
                        "other. Keep the one that applies, or give --repeats sum if they add up.",
                    )
        if summed:
            each = (f"{use} ({listing.rows(sorted(rows))})" for use, rows in summed.items())
            listing.notes.read.append(
                f"Repeated rows were summed for {counted(len(summed), 'component')}: "
                f"{first_few(each, '; ')}."
                + " To count identical rows once, give --repeats once."
                * (self.choice is None)
            )


def _is_depth_first(lines: list[Line]) -> bool:
    """Whether each sub-assembly's rows come straight after a row that uses it."""
    components = {line.item for line in lines if line.parent}
    path: list[str] = []
    for line in lines:
        if line.parent not in path and line.parent in components:
            return False
        above = path[: path.index(line.parent)] if line.parent in path else []
        path = [*above, line.parent, line.item]
    return True


def _overlap(groups: Iterable[Iterable[Hashable]]) -> bool:
    """Whether any entry is in two of the groups."""
    counts = Counter(entry for group in groups for entry in set(group))
    return max(counts.values()) > 1


def _times(entries: Iterable[Hashable]) -> int:
    """The most equal parts into which the entries can be divided."""
    return math.gcd(*Counter(entries).values())
