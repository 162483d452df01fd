"""The units of a component in one unit of its parent, line by line."""

from ..tables.cells import quoted
from .columns import flag
from .headers import is_in_percent
from .lines import Line
from .listing import Listing
from .notes import counted
from .values import by_item

_MULTIPLES_BY_CHANCE = 7


def quantities_of(listing: Listing, lines: list[Line]) -> dict[int, float]:
    """For the row of each line that has a parent: its quantity ÷ base quantity × (1 + scrap)."""
    role = "quantity" if "quantity" in listing else "total_quantity"
    given = listing.numbers(role)
    used = [line for line in lines if line.parent]
    _check_positive(listing, role, {line.row: given[line.row] for line in used})
    stated = [value or 1.0 for value in given]
    if role == "total_quantity":
        for other in listing.columns.keys() & {"base_quantity", "scrap"}:
            del listing.columns[other]  # a total has them in it
        listing.notes.read.append("Each total quantity was divided by that of the row above it.")
        bases = {u.row: 1.0 if u.above is None else stated[u.above] for u in used}
    else:
        of_parents = _base_quantities(listing, lines)
        _check_tops(listing, lines, stated, of_parents)
        _check_not_totals(listing, used, stated)
        bases = {u.row: of_parents.get(u.parent, 1.0) for u in used}
    scrap = _scrap(listing)
    return {row: stated[row] / base * (1 + scrap[row]) for row, base in bases.items()}


def _check_positive(listing: Listing, role: str, given: dict[int, float | None]) -> None:
    faults = {
        "blank. Fill it in": [row for row, value in given.items() if value is None],
        "0. Give more than 0": [row for row, value in given.items() if value == 0],
        "negative, and by-products are not simulated. Give more than 0": [
            row for row, value in given.items() if (value or 0) < 0
        ],
    }
    for fault, rows in faults.items():
        if rows:
            raise listing.error(rows, f"the quantity is {fault}, or remove the row.", role)
    if is_in_percent(listing.columns[role]) and "base_quantity" not in listing:
        texts = listing.texts(role)
        if bare := [
            row for row, value in given.items() if (value or 0) > 1 and "%" not in texts[row]
        ]:
            problem = 'is named as a percentage. Write 60% or 0.6, or add a "base quantity" of 100.'
            raise listing.error(bare, problem, role)


def _base_quantities(listing: Listing, lines: list[Line]) -> dict[str, float]:
    if "base_quantity" not in listing:
        return {}
    cells, made = listing.amounts("base_quantity"), {line.parent for line in lines}
    if zero := [row for row, cell in enumerate(cells) if cell == 0]:
        raise listing.error(zero, "is 0. Give more than 0, or leave it blank.", "base_quantity")
    # In an indented BOM it may stand on the assembly's own row, and not on its components'.
    is_own = "parent" not in listing and not any(cells[x.row] for x in lines if x.item not in made)
    listing.notes.read.append(
        f"Each quantity was divided by its parent's {listing.header('base_quantity')}, if any."
    )
    return by_item(listing, "base_quantity", cells, lines, of_parent=not is_own)


def _check_tops(
    listing: Listing, lines: list[Line], stated: list[float], bases: dict[str, float]
) -> None:
    """A tree for 100 of its end item may give every quantity for 100 too."""
    for line in lines:
        if not line.parent and stated[line.row] not in (1, bases.get(line.item)):
            raise listing.error(
                [line.row],
                f"{quoted(line.item)} has a quantity of {stated[line.row]:g} and no parent. If the "
                "quantities under it are each for one parent, write 1 here. If they are totals "
                f"for that many, give {flag('total_quantity', listing.columns['quantity'])}.",
                "quantity",
            )


def _check_not_totals(listing: Listing, used: list[Line], stated: list[float]) -> None:
    """Some ERPs multiply the quantities down a multi-level listing, under the same header."""
    column = listing.columns["quantity"]
    if "level" not in listing or column in listing.named:
        return
    last_use: dict[str, float] = {}
    under_several = {}  # each row's quantity, in multiples of its parent's
    for line in used:
        if (above := last_use.get(line.parent, 1)) != 1:
            under_several[line.row] = stated[line.row] / above
        last_use[line.item] = stated[line.row]
    if not under_several:
        return
    remedy = flag("total_quantity", column)
    if "parent" in listing:
        remedy += f" --ignore {listing.header('parent')}"
    whole = [row for row in under_several if stated[row] % 1 == 0]
    if not whole or any(round(under_several[row], 9) % 1 for row in whole):
        listing.notes.assumed.append(
            "Quantities: each is for one parent. If they are multiplied down the tree, add "
            f"{remedy}."
        )
    elif len(whole) <= _MULTIPLES_BY_CHANCE:
        listing.notes.questions.append(
            f"Is {quoted(column)} the quantity in one parent? It was read so, but it looks "
            f"multiplied down the tree. If it is, add {remedy}."
        )
    else:
        raise listing.error(
            whole,
            "each is a multiple of its parent's quantity. If they are multiplied down the tree, "
            f"add {remedy}. If each is for one parent, add {flag('quantity', column)}.",
            "quantity",
        )


def _scrap(listing: Listing) -> list[float]:
    role = next((role for role in listing.columns if role.startswith("scrap")), "scrap")
    values, texts = [value or 0.0 for value in listing.amounts(role)], listing.texts(role)
    if not any(values):
        return values
    bare = [row for row, value in enumerate(values) if value and "%" not in texts[row]]
    is_percent = role == "scrap_percent"
    if role == "scrap" and bare:
        is_percent = _is_scrap_in_percent(listing, max(bare, key=values.__getitem__), values)
    for row in bare if is_percent else ():
        values[row] /= 100
    if whole := [row for row, value in enumerate(values) if value >= 1]:
        raise listing.error(whole, "the scrap is 100% or more. Correct it.", role)
    listing.notes.assumed.append(
        f"Scrap: it raises the quantity of {counted(sum(map(bool, values)), 'row')} by up to "
        f"{100 * max(values):.4g}%, as quantity x (1 + scrap), with no randomness. To leave it "
        f"out, add --ignore {listing.header(role)}."
    )
    return values


def _is_scrap_in_percent(listing: Listing, largest: int, values: list[float]) -> bool:
    """5 is 5%. But 0.05 may be either, since a workbook stores 5% so."""
    column, value = listing.columns["scrap"], values[largest]
    says_percent = is_in_percent(column)
    if value >= 1 and (says_percent or not all(1 <= each < 2 for each in values if each)):
        return True
    as_percent, as_fraction = flag("scrap_percent", column), flag("scrap_fraction", column)
    if value >= 1:
        problem = f"{value:g} may be {value:g}% or a factor. Give {as_percent}, or write it with %."
        raise listing.error([largest], problem, "scrap")
    if (says_percent and not listing.is_text) or (not says_percent and value > 0.2):
        problem = f"{value:g} may be {value:g}% or {100 * value:g}%. Give {as_percent} or"
        raise listing.error([largest], f"{problem} {as_fraction}.", "scrap")
    listing.notes.questions.append(
        f"Is a scrap of {value:g} in {listing.rows([largest])} "
        f"{value if says_percent else 100 * value:g}%? It was read so. If not, add "
        f"{as_fraction if says_percent else as_percent}."
    )
    return says_percent
