"""`tierflow run`: simulate one sharing scheme."""

from typing import Annotated, Any

import typer

from .. import options
from ..simulating import simulate

PANEL = "Simulate"


@options.of_experiment
def command(
    scenario: options.ScenarioArgument,
    sharing: Annotated[
        str | None, typer.Option(metavar="NAME", help="In place of the scenario's.")
    ] = None,
    **given: Any,
) -> None:
    """Simulate a scenario under one sharing scheme."""
    simulate("run", scenario, sharing, **given)
