"""`tierflow export`: convert a scenario."""

from pathlib import Path
from typing import Annotated

import typer

PANEL = "Scenarios"


def command(
    scenario: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="A file, a folder of tables or an example.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="PATH", help="NAME.toml, NAME.xlsx, or a folder for CSV tables.")
    ],
    format: Annotated[
        str | None, typer.Option(metavar="toml|xlsx|csv", help="By default, as --out ends.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace what is there.")] = False,
) -> None:
    """Convert a scenario among TOML, a workbook and a folder of CSV tables."""
    from ...formats.exporting import export

    print(f"Wrote {export(scenario, out, format=format, overwrite=overwrite)}")
