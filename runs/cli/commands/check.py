"""`tierflow check`: find what is wrong with a scenario, without running it."""

from .. import options
from ..startup import importing

PANEL = "Scenarios"


def command(
    scenario: options.ScenarioArgument,
    settings: options.Settings = None,
    plugins: options.Plugins = None,
) -> None:
    """Check a scenario, and say what it holds."""
    with importing():
        from ...checking import check
        from ...wording import counted

    network = check(scenario, options.settings_of(settings), plugins=plugins)
    found = network.scenario
    counts = {
        "line": len(found.lines),
        "market": len(found.markets),
        "plant": len(found.plants),
        "link": len(found.links),
        "stock": len(network.stocks),
        "tier": max(network.tiers.values()) + 1,
    }
    parts = [counted(count, name) for name, count in counts.items() if count]
    print(f"{scenario} is ready to run: {', '.join(parts)}.")
