"""`tierflow run`: simulate one sharing scheme."""

from typing import Annotated

import typer

from .. import options

PANEL = "Simulate"


def command(
    scenario: options.ScenarioArgument,
    sharing: Annotated[
        str | None, typer.Option(metavar="NAME", help="In place of the scenario's.")
    ] = None,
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
    """Simulate a scenario under one sharing scheme."""
    from ...experiment import run
    from ..terminal.of_experiment import progress_bar, show

    with progress_bar() as progress:
        results = run(scenario, sharing, progress=progress, **options.common(locals()))
    show(results, out)
