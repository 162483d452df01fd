"""`tierflow tactical`: compare ways of revising a tactical plan."""

from typing import Annotated

import typer

from .. import options

PANEL = "Planning tools"


def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A TOML file, or the example reference-plan.")
    ],
    policy: Annotated[
        str | None, typer.Option(metavar="A,B", help="Some of free, reference and frozen.")
    ] = None,
    replications: Annotated[int | None, typer.Option(min=1, help="Runs of each policy.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Fixes the random demand.")] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Compare a free, a reference and a frozen tactical plan on the same demand."""
    from rich.console import Console

    from ...tools.tactical import tactical
    from ..terminal.of_tactical import show_tactical

    console = Console(stderr=True)
    with console.status("Planning", spinner="line" if console.options.ascii_only else "dots"):
        results = tactical(
            file,
            replications=replications,
            seed=seed,
            policies=policy,
            out=out,
            overwrite=overwrite,
        )

    show_tactical(results)
    if out:
        print(f"Wrote {out}")
