"""`tierflow gains`: who gains from a scheme, and who should pay whom."""

from typing import Annotated, Any

import typer

from .. import options
from ..startup import importing

PANEL = "Simulate"


@options.of_search
def command(
    scenario: options.ScenarioArgument,
    sharing: Annotated[
        str | None,
        typer.Option(metavar="BASELINE,SCHEME", help="By default orders and the scenario's own."),
    ] = None,
    permutations: Annotated[
        int | None,
        typer.Option(metavar="N", help="For many owners: sample so many orders of joining."),
    ] = None,
    **given: Any,
) -> None:
    """Divide the gain from a scheme among the owners, and order its roll-out."""
    with importing():
        from ...studies.gains.study import gains
        from ..terminal.of_experiment import progress_bar
        from ..terminal.of_gains import show_gains

    changed = options.settings_of(given.pop("settings"))
    with progress_bar() as progress:
        given |= {"set": changed, "progress": progress}
        results = gains(scenario, sharing, permutations=permutations, **given)
    show_gains(results, given["out"])
