"""`tierflow run`: simulate one sharing scheme."""

from typing import Any

from .. import options
from ..simulating import simulate

PANEL = "Simulate"


@options.of_experiment
def command(
    scenario: options.ScenarioArgument,
    sharing: options.Sharing = None,
    **given: Any,
) -> None:
    """Simulate a scenario under one sharing scheme."""
    simulate("run", scenario, sharing, **given)
