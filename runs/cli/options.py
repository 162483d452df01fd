"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ...network.files.overrides import parse_setting
from ..signatures import with_keywords_of

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A file, or the name of a bundled example.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in links.heads.lead_time=6."),
]
Sharing = Annotated[str | None, typer.Option(metavar="NAME", help="In place of the scenario's.")]
Seed = Annotated[int | None, typer.Option(min=0, help="In place of the scenario's.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the results here.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace earlier results.")]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="A Python file that defines rules of your own."),
]


def _large(*names: str, **details: Any) -> Any:
    return typer.Option(*names, rich_help_panel="Large experiments", **details)


def _experiment(
    *,
    replications: Annotated[
        int | None, typer.Option(min=1, help="In place of the scenario's.")
    ] = None,
    seed: Seed = None,
    settings: Settings = None,
    trace: Annotated[int, typer.Option(min=0, help="Replications to keep day by day.")] = 1,
    out: Out = None,
    overwrite: Overwrite = False,
    plugins: Plugins = None,
    precision: Annotated[
        str | None,
        _large(
            metavar="METRIC=MARGIN", help="Add replications until it is so precise, as in cost=1%."
        ),
    ] = None,
    max_replications: Annotated[
        int | None,
        _large(min=2, metavar="N", help="Where --precision gives up. By default 100,000."),
    ] = None,
    workers: Annotated[
        int | None,
        _large(min=1, metavar="N", help="Processes. By default all cores, if that pays."),
    ] = None,
    memory: Annotated[
        str | None, _large(metavar="SIZE", help="For the jobs under way, as in 500MB or 4GB.")
    ] = None,
    scheduler: Annotated[
        str | None, _large(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    resume: Annotated[
        bool, _large("--resume", help="Finish the run to --out that was cut short.")
    ] = False,
) -> None:
    """The flags for the fields of a `Request`."""


of_experiment = with_keywords_of(_experiment)
"""Gives a command the flags that `run`, `compare` and `sweep` share, as its `**options`."""
of_search = with_keywords_of(_experiment, without=("precision", "max_replications"))
"""The same for `tune` and `gains`."""


def settings_of(given: list[str] | None) -> dict[str, Any]:
    """The keys and values of `--set KEY=VALUE`."""
    return dict(map(parse_setting, given or ()))
