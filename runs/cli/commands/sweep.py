"""`tierflow sweep`: simulate a grid or a sample of settings."""

from typing import Annotated, Any

import typer

from .. import options
from ..simulating import simulate
from ..startup import importing

PANEL = "Simulate"


@options.of_experiment
def command(
    scenario: options.ScenarioArgument,
    vary: Annotated[
        list[str],
        typer.Option(metavar="KEY=V1,V2", help="A key and its values, or a range LOW..HIGH."),
    ],
    sharing: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="By default, the scenario's own scheme.")
    ] = None,
    sample: Annotated[
        str | None, typer.Option(metavar="lhs|sobol", help="Run a sample, not every combination.")
    ] = None,
    points: Annotated[int | None, typer.Option(min=1, help="The size of that sample.")] = None,
    **given: Any,
) -> None:
    """Simulate a grid or a sample of settings on the same random numbers."""
    with importing():
        from ...execution.variation import parse_vary

    simulate("sweep", scenario, parse_vary(vary), sharing, sample=sample, points=points, **given)
