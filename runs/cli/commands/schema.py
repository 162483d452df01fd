"""`tierflow schema`: the JSON Schema of a scenario."""

import json
from pathlib import Path
from typing import Annotated

import typer

from .. import options

PANEL = "Scenarios"


def command(
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write it here, and do not print it.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace that file.")] = False,
    plugins: options.Plugins = None,
) -> None:
    """Print the JSON Schema of a scenario, with which an editor completes and checks keys."""
    from ...formats.json_schema import schema

    found = schema(plugins, out=out, overwrite=overwrite)
    print(json.dumps(found, indent=2) if out is None else f"Wrote {out}")
