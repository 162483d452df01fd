"""Which column of a history tells the time."""

from itertools import pairwise

from ...errors import InputError
from ..tables import Table
from ..tables.cells import quoted
from ..tables.dates import is_date
from ..tables.numbers import is_number, readings
from .headings import PERIOD, RANK, VEHICLE, Kind, kind_of, names_dates, names_the_sale

_SAMPLED = 200


def named_columns(table: Table, names: str) -> list[str]:
    """The columns that an option names: one, or several as in Year+Month or tea,coffee."""
    if column := table.find(names):
        return [column]
    return [table.require(name.strip()) for name in names.split("," if "," in names else "+")]


def period_columns(table: Table, free: list[str], notes: list[str]) -> list[str]:
    """Of the `free` columns, those of the period: by a usual name, unless dates tell more."""
    named = usual_period_columns(table)
    named = named if set(named) <= set(free) else []
    if named and named[0] == table.find("date"):
        return named
    dated = [column for column in free if holds_dates(table, column)]
    if named:
        # "Month" beside a date is only a part of it, but a product's launch date is no period.
        least = distinct_rows(table, named) + (
            named[0] == table.find("period") or named[0] in dated
        )
        by_hour = named[0] == table.find("time") and named[0] not in dated
        dated = [c for c in dated if by_hour or distinct_rows(table, [c]) >= least]
    if len(dated) < 2:
        return dated or named
    likely = [c for c in dated if c == table.find("date")] or list(filter(names_the_sale, dated))
    if len(likely) != 1:
        raise cannot_tell(table, "period", dated)
    others = ", ".join(quoted(column) for column in dated if column not in likely)
    notes.append(
        f"{table.source}: {quoted(likely[0])} was taken as the period, and not {others}. "
        "--period names another."
    )
    return likely


def usual_period_columns(table: Table) -> list[str]:
    """The columns whose names alone say that they are the period."""
    if column := table.find("period", "date"):
        return [column]
    year, within = table.find("year"), table.find("week", "month", "quarter")
    if year and within and not is_date(table.texts(within)[0]):
        if (day := table.find("day")) and is_number(table.texts(day)[0]):
            return [year, table.find("month") or within, day]
        return [year, within]
    return [column] if (column := table.find(*PERIOD)) else []


def holds_dates(table: Table, column: str) -> bool:
    """Whether most cells are dates. Those that are also numbers need a name that says so."""
    texts = [text for text in dict.fromkeys(table.preview(column)) if text][:_SAMPLED]
    said = names_dates(column)
    if not said and kind_of(column) is Kind.REFERENCE:
        return False
    return 2 * sum(is_date(text) and (said or not is_number(text)) for text in texts) > len(texts)


def counts_time(table: Table, column: str) -> bool:
    """Whether a column of unknown name holds dates, labels that never repeat, or rising numbers."""
    texts = table.texts(column)
    if all(is_date(text) and (len(text) == 8 or not text.isdigit()) for text in texts):
        return True
    if not any(map(is_number, set(texts))):
        return len(set(texts)) == len(texts)
    if table.find(*RANK, *VEHICLE, "id") == column or not all(map(is_number, texts)):
        return False
    steps = [b - a for a, b in pairwise(min(readings(text).values()) for text in texts)]
    return bool(steps) and min(steps) >= 0 and 2 * sum(step <= 1 for step in steps) > len(steps)


def distinct_rows(table: Table, columns: list[str]) -> int:
    """How many different values these columns have together."""
    return len(set(zip(*map(table.preview, columns), strict=True)))


def cannot_tell(table: Table, role: str, candidates: list[str], more: str = "") -> InputError:
    """The refusal that asks which column has a role."""
    listed = ", ".join(map(quoted, candidates[:12])) + ", …" * (len(candidates) > 12)
    return InputError(
        table.source,
        f"cannot tell which column holds the {role}. It may be {listed}. Name it with --{role} "
        f"(`{role}` in Python or a scenario){more}.",
    )
