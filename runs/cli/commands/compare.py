"""`tierflow compare`: set several sharing schemes side by side."""

from typing import Annotated

import typer

from .. import options

PANEL = "Simulate"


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
    """Simulate several sharing schemes on the same random numbers."""
    from ...experiment import compare
    from ..terminal.of_experiment import progress_bar, show

    with progress_bar() as progress:
        results = compare(scenario, sharing, progress=progress, **options.common(locals()))
    show(results, out)
