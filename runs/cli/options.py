"""The options that several commands share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from ...network.files.overrides import parse_setting

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A file, or the name of a bundled example.")
]
Replications = Annotated[int | None, typer.Option(min=1, help="In place of the scenario's.")]
Seed = Annotated[int | None, typer.Option(min=0, help="In place of the scenario's.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in links.heads.lead_time=6."),
]
Trace = Annotated[int, typer.Option(min=0, help="Replications to keep day by day.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the results here.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace earlier results.")]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="A Python file that defines rules of your own."),
]

_LARGE = "Large experiments"


def _large(*names: str, **details: Any) -> Any:
    return typer.Option(*names, rich_help_panel=_LARGE, **details)


Precision = Annotated[
    str | None,
    _large(metavar="METRIC=MARGIN", help="Add replications until it is so precise, as in cost=1%."),
]
MaxReplications = Annotated[
    int | None, _large(min=2, metavar="N", help="Where --precision gives up. By default 100,000.")
]
Workers = Annotated[
    int | None, _large(min=1, metavar="N", help="Processes. By default all cores, if that pays.")
]
Memory = Annotated[
    str | None, _large(metavar="SIZE", help="For the batches under way, as in 500MB or 4GB.")
]
Scheduler = Annotated[str | None, _large(metavar="ADDRESS", help="Run on this Dask cluster.")]
Resume = Annotated[bool, _large("--resume", help="Finish the run to --out that was cut short.")]

_PASSED_ON = (
    *("replications", "seed", "trace", "out", "overwrite", "plugins"),
    *("precision", "max_replications", "workers", "memory", "scheduler", "resume"),
)


def common(given: Mapping[str, Any]) -> dict[str, Any]:
    """From the options of `run`, `compare` or `sweep`, the arguments that all their twins take."""
    return {name: given[name] for name in _PASSED_ON} | {"set": settings_of(given["settings"])}


def settings_of(given: list[str] | None) -> dict[str, Any]:
    return dict(map(parse_setting, given or ()))
