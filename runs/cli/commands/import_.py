"""`tierflow import`: make a scenario of a real chain."""

from pathlib import Path
from typing import Annotated

import typer

PANEL = "Scenarios"


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The workbook of Willems (2008).")],
    out: Annotated[Path, typer.Option(metavar="SCENARIO", help="The scenario to write.")],
    chain: Annotated[str | None, typer.Option(metavar="NN", help="The chain's number.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace what is there.")] = False,
) -> None:
    """Make a scenario of one of the real supply chains of Willems (2008)."""
    from ...formats.exporting import import_chain

    print(*import_chain(file, chain, out, overwrite=overwrite).notes, f"Wrote {out}", sep="\n")
