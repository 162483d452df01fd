"""`tierflow compare`: set several sharing schemes side by side."""

from typing import Annotated, Any

import typer

from .. import options
from ..simulating import simulate

PANEL = "Simulate"


@options.of_experiment
def command(
    scenario: options.ScenarioArgument,
    sharing: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,...",
            help="The first is the baseline. By default orders, demand, schedule, planning-bom "
            "and the scenario's own.",
        ),
    ] = None,
    **given: Any,
) -> None:
    """Simulate several sharing schemes on the same random numbers."""
    simulate("compare", scenario, sharing, **given)
