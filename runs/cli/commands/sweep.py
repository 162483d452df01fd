"""`tierflow sweep`: simulate a grid or a sample of settings."""

from typing import Annotated

import typer

from .. import options

PANEL = "Simulate"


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
    replications: options.Replications = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    trace: options.Trace = 1,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    plugins: options.Plugins = None,
    precision: options.Precision = None,
    max_replications: options.MaxReplications = None,
    workers: options.Workers = None,
    memory: options.Memory = None,
    scheduler: options.Scheduler = None,
    resume: options.Resume = False,
) -> None:
    """Simulate a grid or a sample of settings on the same random numbers."""
    from ...execution.variation import parse_vary
    from ...experiment import sweep
    from ..terminal.of_experiment import progress_bar, show

    given = options.common(locals())
    given.update(sample=sample, points=points)
    with progress_bar() as progress:
        results = sweep(scenario, parse_vary(vary), sharing, progress=progress, **given)
    show(results, out)
