"""`tierflow import`: make a scenario of a bill of materials or of a real chain."""

from pathlib import Path
from typing import Annotated

import typer

PANEL = "Scenarios"


def _option(metavar: str, help: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(
        metavar=metavar, help=help, rich_help_panel="For a bill of materials"
    )
    return option


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A bill of materials as CSV or a workbook, or the workbook of Willems (2008).",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="SCENARIO", help="The scenario to write.")],
    chain: Annotated[
        str | None, typer.Option(metavar="NN", help="The number of a chain of Willems.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace what is there.")] = False,
    parent: Annotated[str | None, _option("NAME", "The column of parents.")] = None,
    component: Annotated[str | None, _option("NAME", "The column of components.")] = None,
    quantity: Annotated[str | None, _option("NAME", "The column of quantities.")] = None,
    column: Annotated[
        list[str] | None,
        _option(
            "ROLE=NAME",
            "Another column, such as level, base_quantity, scrap, lead_time, production_time, "
            "supplier, plant, unit_cost, lot_size, min_order or demand. May be repeated.",
        ),
    ] = None,
    ignore: Annotated[
        list[str] | None, _option("NAME", "A column not to read. May be repeated.")
    ] = None,
    assume: Annotated[
        list[str] | None,
        _option(
            "KEY=N",
            "A figure for where the table has none: demand, production_time, lead_time, "
            "transfer_time, supplier_time, unit_cost, holding_rate or risk. May be repeated.",
        ),
    ] = None,
    sheet: Annotated[str | None, _option("NAME", "The sheet, if there are several.")] = None,
    end_item: Annotated[
        str | None, _option("NAME", "What an indented BOM with no top row is of.")
    ] = None,
    repeats: Annotated[
        str | None, _option("sum|once", "Whether identical rows add up, or count once.")
    ] = None,
    decimal: Annotated[
        str | None, _option("MARK", "The decimal mark, where 1,000 or 1.000 is in doubt.")
    ] = None,
) -> None:
    """Make a scenario of a bill of materials, or of a real supply chain of Willems (2008)."""
    from ...formats.importing import import_file

    own = {"parent": parent, "component": component, "quantity": quantity}
    named = [f"{role}={name}" for role, name in own.items() if name is not None]
    imported = import_file(
        file,
        out,
        chain,
        overwrite,
        columns=_pairs("--column", "lead_time=LT", [*named, *(column or ())]),
        ignore=ignore,
        assume={k: _number(v) for k, v in _pairs("--assume", "demand=50", assume or []).items()},
        sheet=sheet,
        end_item=end_item,
        repeats=repeats,
        decimal=decimal,
    )
    print(*imported.notes, f"Wrote {out}", sep="\n")


def _pairs(flag: str, example: str, given: list[str]) -> dict[str, str]:
    from ....network.errors import InputError

    pairs: dict[str, str] = {}
    for text in given:
        key, _, value = (part.strip() for part in text.partition("="))
        if not (key and value):
            raise InputError(f"{flag} {text}", f"needs a name and a value, as in {flag} {example}.")
        if pairs.setdefault(key, value) != value:
            raise InputError(f"{flag} {key}", "is given twice. Keep one.")
    return pairs


def _number(text: str) -> float | str:
    """Other text is passed on, to be refused with its key."""
    try:
        return float(text)
    except ValueError:
        return text
