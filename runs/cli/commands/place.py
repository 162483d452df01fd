"""`tierflow place`: where the safety stock should sit."""

from typing import Annotated

import typer

from ....network.errors import InputError
from .. import options
from ..startup import importing

PANEL = "Optimise"


def command(
    scenario: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO", help="A file, a bundled example, or the workbook of Willems (2008)."
        ),
    ],
    sharing: options.Sharing = None,
    service_time: Annotated[
        list[str] | None,
        typer.Option(metavar="SITE/ITEM=DAYS", help="Fix one, or bound it with LOW..HIGH."),
    ] = None,
    chain: Annotated[
        str | None, typer.Option(metavar="NN", help="A chain of the workbook.")
    ] = None,
    holding_rate: Annotated[
        float | None,
        typer.Option(metavar="X", help="For a chain: a year's holding cost over value. Else 1."),
    ] = None,
    replications: Annotated[
        int | None, typer.Option(min=0, help="For simulating the placement, or 0 not to.")
    ] = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    plugins: options.Plugins = None,
) -> None:
    """Find which stocks should hold safety stock, and which build to order."""
    with importing():
        from ...studies.placement.study import place
        from ..terminal.of_experiment import progress_bar
        from ..terminal.of_placement import show_placement

    with progress_bar() as progress:
        found = place(
            scenario,
            sharing,
            chain=chain,
            holding_rate=holding_rate,
            service_times=[_limit(text) for text in service_time or ()],
            replications=replications,
            seed=seed,
            set=options.settings_of(settings),
            out=out,
            overwrite=overwrite,
            plugins=plugins,
            progress=progress,
        )
    show_placement(found, out)


def _limit(text: str) -> tuple[str, str]:
    name, _, days = text.rpartition("=")
    if not name:
        problem = "is not SITE/ITEM=DAYS. Write it like foundry/H1=0 or foundry=2..5."
        raise InputError(f"--service-time {text}", problem)
    return name, days
