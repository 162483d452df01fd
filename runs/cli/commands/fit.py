"""`tierflow fit`: the volume, the mix and the changes of a history."""

from pathlib import Path
from typing import Annotated

import typer

PANEL = "Scenarios"


def command(
    file: Annotated[Path, typer.Argument(help="A history: wide, long, or a row per vehicle.")],
    period: Annotated[
        str | None, typer.Option(help="The column of periods, or several, as in Year+Month.")
    ] = None,
    item: Annotated[str | None, typer.Option(help="The column of items or variants.")] = None,
    quantity: Annotated[str | None, typer.Option(help="The column of quantities.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet, if there are several.")] = None,
    since: Annotated[str | None, typer.Option(help="The first period to use.")] = None,
    top: Annotated[
        int | None, typer.Option(help='Keep so many items, and merge the rest into "other".')
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Write the scenario section here.")] = None,
    name: Annotated[str, typer.Option(help="The name of the line in that section.")] = "assembly",
    station: Annotated[str, typer.Option(help="The name of its station.")] = "variant",
    replay: Annotated[
        bool, typer.Option("--replay", help="Make that line replay FILE in place of drawing.")
    ] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the --out file.")] = False,
) -> None:
    """Find the volume, the mix and its changes in a real history."""
    from ...tools.fitting import fit
    from ..terminal.of_fit import show_fit

    result = fit(
        file,
        period=period,
        item=item,
        quantity=quantity,
        sheet=sheet,
        since=since,
        top=top,
        out=out,
        name=name,
        station=station,
        replay=replay,
        overwrite=overwrite,
    )
    show_fit(result, out)
