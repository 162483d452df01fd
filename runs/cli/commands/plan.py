"""`tierflow plan`: lags, classes and levels."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .. import options
from ..startup import importing

PANEL = "Simulate"


def command(
    scenario: options.ScenarioArgument,
    sharing: options.Sharing = None,
    day: Annotated[
        str, typer.Option(metavar="DAY|DATE", help="The plan as the agents hold it then.")
    ] = "1",
    stock: Annotated[
        str | None,
        typer.Option("--explain", metavar="SITE/ITEM", help="Give the reasons for one stock."),
    ] = None,
    settings: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    plugins: options.Plugins = None,
) -> None:
    """Show each stock's lags, class, level and safety stock."""
    with importing():
        from ...studies.explanation import explain
        from ...studies.planning import plan
        from ..terminal.of_plan import show_explanation, show_plan

    when, named = (int(day), f"day {day}") if day.removeprefix("-").isdecimal() else (day, day)
    given: dict[str, Any] = {"day": when, "set": options.settings_of(settings), "plugins": plugins}
    if stock is None:
        frame = plan(scenario, sharing, out=out, overwrite=overwrite, **given)
        show_plan(frame, f"{Path(scenario).name}: the plan on {named}", out)
        return
    explanation = explain(scenario, stock, sharing, **given)
    if out:
        plan(scenario, sharing, out=out, overwrite=overwrite, **given)
    show_explanation(explanation, out)
