"""`tierflow init`: write an example to edit."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

PANEL = "Scenarios"


def command(
    example: Annotated[
        str, typer.Argument(metavar="[EXAMPLE]", help="A bundled example.")
    ] = "automotive",
    format: Annotated[
        str | None,
        typer.Option(metavar="toml|xlsx|csv", help="By default as --out ends, or else toml."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="PATH", help="By default, named after the example.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace what is there.")] = False,
    list_: Annotated[bool, typer.Option("--list", help="List the examples, and stop.")] = False,
) -> None:
    """Write a scenario to edit: commented TOML, a workbook or a folder of CSV tables."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from ...formats.exporting import examples, init
    from ...scenarios import tactical_example_names

    if list_:
        table = Table.grid(padding=(0, 2))
        table.add_column(no_wrap=True, style="bold")
        for name, sentence in examples().items():
            table.add_row(name, Text(sentence))
        Console().print(table)
        return
    path = init(example, out, format=format, overwrite=overwrite)
    name = shlex.quote(path.as_posix())
    print(f"Wrote {path}. Edit it, then run:")
    for step in ["tactical"] if example in tactical_example_names() else ["check", "compare"]:
        print(f"  tierflow {step} {name}")
