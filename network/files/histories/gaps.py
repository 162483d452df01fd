"""What a history does not say: periods with no row, blank cells, and series that start or stop."""

import numpy as np

from ...errors import InputError
from ..tables.cells import quoted
from .entries import Entries
from .lifetimes import Mask, first_to_last, likely_lifetimes


def fill_gaps(entries: Entries, gaps: str | None, notes: list[str]) -> tuple[Mask, Mask]:
    """Which periods are kept, and for periods x items whether the series was running then."""
    source, blank = entries.table.source, np.isnan(entries.values)
    recorded = entries.summed(~blank) > 0
    present = np.asarray(recorded.any(axis=1))
    if not present.any():
        raise InputError(entries.where(blank), "is blank, as is every quantity. Write the numbers.")
    inside = first_to_last(present)
    if not inside.all():
        empty = np.array(entries.periods.names)[~inside]
        notes.append(
            f"{source}: {_counted(len(empty), entries.periods.unit)} at either end had only "
            f"blanks, such as {empty[0]}, and did not count."
        )
    if (missing := inside & ~present).any():
        notes.append(_missing_periods(entries, missing, gaps))
    running = first_to_last(recorded)
    literal = _writes_its_zeros(entries, bool((running & ~recorded)[present].any()))
    holes = (
        blank & ((running | (not literal)) & present[:, None])[entries.period_of, entries.item_of]
    )
    if holes.any():
        if gaps is None:
            raise InputError(
                entries.where(holes),
                "is blank, which leaves a gap. Write the number, or add --gaps zero to read "
                'blanks as 0 (gaps = "zero" in Python or a scenario).',
            )
        notes.append(f"{source}: 0 was read for {_counted(holes.sum(), 'blank cell')}.")
    if not literal:
        running[present] = likely_lifetimes(recorded[present])
        running = first_to_last(running & present[:, None])
    kept = present if gaps == "closed" else inside
    notes += _short_series(entries, running[kept])
    return kept, running


def _writes_its_zeros(entries: Entries, has_holes: bool) -> bool:
    """If so, a series runs just where it has numbers. Order lines and pivot tables leave 0 out."""
    columns, zeros = entries.columns, bool((entries.values == 0).any())
    if columns.across or not columns.item:
        return zeros or not has_holes
    return not has_holes and (zeros or bool(np.isnan(entries.values).any()))


def _missing_periods(entries: Entries, missing: Mask, gaps: str | None) -> str:
    """The notice of what was done with them, or the refusal if nobody has said what to do."""
    names, unit = entries.periods.names, entries.periods.unit
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
    lacking = _counted(missing.sum(), unit)
    if gaps is None:
        start, end = edges[0]
        returns = " Its negative quantities need --returns." * bool((entries.values < 0).any())
        row, column = np.argwhere(entries.period_of == end)[0]
        columns = entries.columns
        across = columns.across or not columns.period
        name = columns.quantities[column] if across else columns.period[-1]
        raise InputError(
            entries.table.where(int(row), name),
            f"there is a gap between {names[start - 1]} and {names[end]}; in all the file lacks "
            f"{lacking}. Add --gaps zero if there was no demand then, or --gaps closed if the "
            f'business was shut (gaps = "zero" or "closed" in Python or a scenario).{returns}',
        )
    start, end = max(edges.tolist(), key=lambda edge: edge[1] - edge[0])
    longest = names[start] + f" to {names[end - 1]}" * (end - start > 1)
    outcome = "as closed" if gaps == "closed" else "to have no demand"
    which = f"the longest gap is {longest}" if len(edges) > 1 else longest
    return f"{entries.table.source}: the file lacks {lacking}, taken {outcome}: {which}."


def _short_series(entries: Entries, running: Mask) -> list[str]:
    notes = []
    ever = running.any(axis=0)
    for what, short in (
        ("start late", ever & ~running[0]),
        ("stop early", ever & ~running[-1]),
        ("have no numbers", ~ever),
    ):
        if (places := np.flatnonzero(short)).size:
            listed = ", ".join(quoted(entries.items[place]) for place in places[:3])
            more = f" and {len(places) - 3:,} more" * (len(places) > 3)
            notes.append(f"{entries.table.source}: series that {what}: {listed}{more}.")
    return notes


def _counted(count: int | np.integer, noun: str) -> str:
    return f"{count:,} {noun}{'s' * int(count != 1)}"
