"""Which column of a BOM plays which role."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

from ...errors import InputError, suggest
from ..tables import Table
from ..tables.cells import quoted
from .headers import ROLES, caution_about, hinted_role, matching
from .notes import Notes

# The roles of a group are ways to read one thing, so a table has one of them at most.
_GROUPS = [("quantity", "total_quantity"), ("scrap", "scrap_percent", "scrap_fraction")]
_OWN_FLAGS = ("parent", "component", "quantity")


def flag(role: str, column: str | None = None) -> str:
    """The option that gives a column a role."""
    name = "NAME" if column is None else quoted(column)
    return f"--{role} {name}" if role in _OWN_FLAGS else f"--column {role}={name}"


def choose_columns(table: Table, given: Mapping[str, str], ignored: list[str]) -> dict[str, str]:
    """The column of each role that has one: those that the user names, then those of known name."""
    chosen = _named_columns(table, given, ignored)

    def free() -> list[str]:
        taken = {*chosen.values(), *ignored}
        return [each for each in table.columns if each not in taken and any(table.preview(each))]

    def choose(role: str, names: str) -> None:
        if chosen.keys().isdisjoint(_group(role)) and (groups := matching(names, free())):
            # A supplier's number and its name say the same; two lead times do not.
            if len(groups[0]) > 1 and role not in ("supplier", "plant", "position"):
                both = " and ".join(map(quoted, groups[0][:2]))
                problem = f"the columns {both} may both be the {in_words(role)}."
                raise InputError(table.source, f"{problem} Name one with {flag(role)}.")
            chosen[role] = groups[0][0]

    for role in ROLES:
        choose(role, role)
    if "level" not in chosen and "parent" not in chosen and "end_item" in chosen:
        chosen["parent"] = chosen.pop("end_item")
    if "level" not in chosen and "parent" not in chosen:
        numbered = [each for each in free() if _is_outline(table.preview(each))]
        if outlines := matching("item", numbered):
            chosen["level"] = outlines[0][0]
    if "component" in chosen:
        # Beside a material, "Item" numbers the lines of its BOM, as 0010 and 0020.
        numbering = [each for each in free() if _numbers_lines(table, each, chosen["component"])]
        if "position" not in chosen and numbering:
            chosen["position"] = numbering[0]
        if "end_item" not in chosen:
            choose("parent", "item")
    elif "parent" in chosen or "level" in chosen:
        choose("component", "item")
    _check_enough(table, chosen)
    return chosen


def report_columns(table: Table, chosen: dict[str, str], ignored: list[str], notes: Notes) -> None:
    """Say which columns were used and which not, and ask about those that may matter."""
    roles = {column: role for role, column in chosen.items()}
    used = [f"{quoted(each)} as {in_words(roles[each])}" for each in table.columns if each in roles]
    unused = [each for each in table.columns if each not in roles]
    notes.read[:0] = [
        f"Columns used: {', '.join(used)}.",
        f"Columns ignored: {', '.join(map(quoted, unused)) or 'none'}.",
    ]
    for column in unused:
        if column in ignored or not any(table.preview(column)):
            continue
        known = next((role for role in ROLES if matching(role, [column])), None)
        if not known and (caution := caution_about(column)):
            notes.questions.append(f"Does {quoted(column)} matter? It was ignored. {caution}")
        elif role := known or hinted_role(column) or _stand_in(column, chosen):
            rival = next((chosen[each] for each in _group(role) if each in chosen), None)
            if rival and role in ("supplier", "position", "level", "end_item"):
                continue
            instead = f", and not {quoted(rival)}" if rival else ""
            notes.questions.append(
                f"Is {quoted(column)} the {in_words(role)}{instead}? It was ignored. If so, add "
                f"{flag(role, column)}."
            )


def in_words(role: str) -> str:
    """A role as a sentence names it."""
    return role.replace("_", " ").replace("min ", "minimum ")


def _group(role: str) -> tuple[str, ...]:
    return next((group for group in _GROUPS if role in group), (role,))


def _stand_in(column: str, chosen: dict[str, str]) -> str | None:
    """The role of another column of part numbers, which was chosen by as vague a name."""
    vague = (role for role in ("parent", "component") if matching("item", [chosen.get(role, "")]))
    return next(vague, None) if matching("item", [column]) else None


def _is_outline(cells: list[str]) -> bool:
    """Whether cells run as 1, 1.1, 1.2, 2, as a CAD program numbers an indented BOM."""
    starts = [(a, b) for a, b in pairwise(cells) if b.count(".") > a.count(".")]
    return cells[0] == "1" and bool(starts) and all(b == f"{a}.1" for a, b in starts)


def _numbers_lines(table: Table, column: str, component: str) -> bool:
    """Whether a column "Item" holds short numbers, and another column can give the tree."""
    rivals = matching("item", [each for each in table.columns if each != component])
    is_item = column.casefold().startswith("item") and bool(matching("item", [column]))
    cells = set(table.preview(column)) - {""}
    is_short = all(cell.isdecimal() and len(cell) <= 4 for cell in cells)
    has_other = len(rivals) > 1 or any(matching(r, table.columns) for r in ("parent", "level"))
    return is_item and is_short and has_other


def _named_columns(table: Table, given: Mapping[str, str], ignored: list[str]) -> dict[str, str]:
    chosen: dict[str, str] = {}
    for spelt, name in given.items():
        if (role := str(spelt).strip().lower().replace("-", "_").replace(" ", "_")) not in ROLES:
            raise InputError("--column", f"{quoted(role)} is not a role. {suggest(role, ROLES)}")
        column = column_named(table, name)
        if column in ignored or column in chosen.values():
            problem = f"the column {quoted(column)} is named twice in the options. Name it once."
            raise InputError(table.source, problem)
        if rival := next((each for each in _group(role) if each in chosen), None):
            raise InputError("--column", f"{rival} and {role} are both given. Keep one.")
        chosen[role] = column
    return chosen


def column_named(table: Table, name: str) -> str:
    """The column that the user means."""
    return name if name in table.columns else table.require(str(name))


def _check_enough(table: Table, chosen: dict[str, str]) -> None:
    def has(roles: Iterable[str]) -> bool:
        return not chosen.keys().isdisjoint(roles)

    needs = {
        "component": has(["component"]),
        "parent": has(["parent", "level"]),
        "quantity": has(_group("quantity")),
    }
    if missing := [role for role, is_met in needs.items() if not is_met]:
        remedy = " ".join(map(flag, missing))
        if "parent" in missing:
            remedy += f". An indented BOM takes {flag('level')} in place of --parent"
        raise InputError(
            table.source,
            f"no filled column is known to hold the {' or the '.join(missing)} of a bill of "
            f"materials. Its columns are {', '.join(map(quoted, table.columns[:30]))}. "
            f"Give {remedy}.",
        )
