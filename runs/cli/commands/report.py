"""`tierflow report`: build a result folder's page again."""

from pathlib import Path
from typing import Annotated

import typer

PANEL = "Simulate"


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out wrote.")],
) -> None:
    """Write report.html again from stored results, without simulating."""
    from ...report.stored import report

    written = report(folder)
    print(f"{written.finding}\nWrote {written.path}")
