"""`tierflow fit`: the volume, the mix and the changes of a history."""

from pathlib import Path
from typing import Annotated

import typer

PANEL = "Scenarios"


def command(
    file: Annotated[Path, typer.Argument(help="A table of what was sold or made, as exported.")],
    period: Annotated[
        str | None, typer.Option(help="The column of periods, or several, as in Year+Month.")
    ] = None,
    item: Annotated[str | None, typer.Option(help="The column of items or variants.")] = None,
    quantity: Annotated[
        str | None,
        typer.Option(
            help="The column of quantities; or one for each item, as in tea,coffee; "
            'or "rows" to count each row as one unit.'
        ),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet, if there are several.")] = None,
    gaps: Annotated[
        str | None,
        typer.Option(
            metavar="zero|closed", help="Whether a missing period had no demand, or was closed."
        ),
    ] = None,
    returns: Annotated[
        str | None,
        typer.Option(
            metavar="net|drop", help="Take negative quantities off the sales, or leave them out."
        ),
    ] = None,
    since: Annotated[str | None, typer.Option(help="The first period to use.")] = None,
    top: Annotated[
        int | None, typer.Option(help='Keep so many items, and merge the rest into "other".')
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Write a scenario with this demand here.")
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(help='Write an assembly line of this name ("assembly"), and not markets.'),
    ] = None,
    station: Annotated[
        str | None, typer.Option(help='Write a line, with a station of this name ("variant").')
    ] = None,
    replay: Annotated[
        bool, typer.Option("--replay", help="Write a line that replays FILE in place of drawing.")
    ] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the --out file.")] = False,
) -> None:
    """Find the demand in a real history, and write a scenario that has it."""
    from ...tools.fitting import fit
    from ..terminal.of_fit import show_fit

    result = fit(
        file,
        period=period,
        item=item,
        quantity=quantity,
        sheet=sheet,
        gaps=gaps,
        returns=returns,
        since=since,
        top=top,
        out=out,
        name=name,
        station=station,
        replay=replay,
        overwrite=overwrite,
    )
    show_fit(result, out)
