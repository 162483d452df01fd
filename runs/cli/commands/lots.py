"""`tierflow lots`: lot sizes under the risk of run-out."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options

PANEL = "Planning tools"


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A table of period, quantity, and optionally item, setup_cost, holding_cost, "
            "unit_cost and run_out. A cell goes before the option of the same name.",
        ),
    ],
    setup_cost: Annotated[float | None, typer.Option(metavar="X", help="Per lot.")] = None,
    holding_cost: Annotated[
        float | None, typer.Option(metavar="X", help="Per unit and period.")
    ] = None,
    unit_cost: Annotated[
        float | None, typer.Option(metavar="X", help="Lost on each obsolete unit.")
    ] = None,
    run_out: Annotated[
        float | None,
        typer.Option(metavar="P", help="Probability per period that demand ends for good."),
    ] = None,
    run_out_margin: Annotated[
        float, typer.Option(metavar="P", help="How far that probability may be off, either way.")
    ] = 0.02,
    end_of_life: Annotated[
        str | None,
        typer.Option(
            metavar="PERIOD", help="The known last period. If near, adds a newsvendor lot."
        ),
    ] = None,
    forecast_error: Annotated[
        float | None,
        typer.Option(
            metavar="X", help="The sd of all demand until then, as a share of its forecast."
        ),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")
    ] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Size the lots of a product whose demand may end without notice."""
    from ...tools.lots import lots
    from ..terminal.of_lots import show_lots

    results = lots(
        file,
        setup_cost=setup_cost,
        holding_cost=holding_cost,
        unit_cost=unit_cost,
        run_out=run_out,
        run_out_margin=run_out_margin,
        end_of_life=end_of_life,
        forecast_error=forecast_error,
        sheet=sheet,
        out=out,
        overwrite=overwrite,
    )
    show_lots(results, run_out_margin)
    if out:
        print(f"Wrote {out}")
