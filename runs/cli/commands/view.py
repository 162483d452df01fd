"""`tierflow view`: watch a network live, or take one of its seats."""

from typing import Annotated

import typer

from .. import options
from ..startup import importing

PANEL = "Simulate"


def command(
    scenario: options.ScenarioArgument,
    play: Annotated[
        str | None, typer.Option(metavar="SITE", help="Order for this site yourself.")
    ] = None,
    sharing: options.Sharing = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    plugins: options.Plugins = None,
    port: Annotated[
        int | None, typer.Option(min=0, help="By default 8765, or else any that is free.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
) -> None:
    """Watch the network run in a browser, or play one of its sites."""
    with importing():
        from ...live.viewing import view

    changed = options.settings_of(settings)
    view(
        scenario, play, sharing, seed=seed, set=changed, plugins=plugins, port=port, browser=browser
    )
