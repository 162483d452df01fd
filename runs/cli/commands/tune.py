"""`tierflow tune`: each scheme's best settings."""

from typing import Annotated, Any

import typer

from .. import options
from ..startup import importing

PANEL = "Optimise"


@options.of_search
def command(
    scenario: options.ScenarioArgument,
    sharing: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="Tune each, and compare. By default the scenario's."),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW..HIGH", help="In place of each stock's own parameters."),
    ] = None,
    service: Annotated[
        float | None,
        typer.Option(metavar="X", help="The share of end demand to serve on time, as in 0.99."),
    ] = None,
    budget: Annotated[
        int | None, typer.Option(metavar="N", help="Settings to try for each scheme.")
    ] = None,
    selfish: Annotated[
        bool, typer.Option("--selfish", help="Each owner chooses for its own cost, in turns.")
    ] = False,
    **given: Any,
) -> None:
    """Find the settings that cost least, and compare schemes at their best."""
    with importing():
        from ...execution.variation import parse_vary
        from ...studies.tuning.study import tune
        from ..terminal.of_experiment import progress_bar
        from ..terminal.of_tuning import show_selfish, show_tuning

    ranges, changed = parse_vary(vary or ()) or None, options.settings_of(given.pop("settings"))
    with progress_bar("Searching") as progress:
        given |= {"set": changed, "progress": progress, "selfish": selfish}
        results = tune(scenario, sharing, vary=ranges, service=service, budget=budget, **given)
    (show_selfish if selfish else show_tuning)(results, given["out"])
