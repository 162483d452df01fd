"""What a page is opened with, and the main settings that its user can change."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...agents.population import AgentClasses
from ...network.files.overrides import quoted
from ...network.plugins import PluginFiles
from ...network.scenario.keys import Scenario
from ...protocols.schemes import SCHEMES
from ..execution.settings import by_label

Key = tuple[str, ...]


@dataclass(frozen=True)
class Setup:
    """A checked scenario with one replication, and what else the user gave."""

    scenario: Scenario
    source: str
    plugins: PluginFiles = None
    agents: AgentClasses | None = None

    @property
    def title(self) -> str:
        """The scenario's name, without the folders before it."""
        return Path(self.source).stem or "tierflow"

    @property
    def schemes(self) -> dict[str, Any]:
        """Those to choose from, by name. The scenario's own comes first, with its parameters."""
        own = by_label([self.scenario.run.sharing], "run.sharing")
        return own | {name: name for name in SCHEMES.classes if name not in own}


SETTINGS = {
    "risk": "Risk of a shortage, in %",
    "firm_horizon": "Firm horizon, in days",
    "review": "Days between orders",
}
"""Each replaces the scenario's own values everywhere."""


def keys_for(scenario: Scenario, setting: str, value: float) -> dict[str, Any]:
    """The dotted keys that give one of the `SETTINGS` this value."""
    data, places = scenario.as_data(), list[Key]()
    if setting == "firm_horizon":
        places += [(kind, name) for kind in ("lines", "markets") for name in data.get(kind, ())]
    else:
        places += [("defaults",), *(at for at, table in _stock_tables(data) if setting in table)]
    given = value / 100 if setting == "risk" else value if value % 1 else int(value)
    return {".".join(map(quoted, (*place, setting))): given for place in places}


def _stock_tables(data: Mapping[str, Any]) -> Iterator[tuple[Key, Mapping[str, Any]]]:
    for kind in "lines", "plants":
        for name, site in data.get(kind, {}).items():
            yield (kind, name), site
            for item, stock in site.get("stocks", {}).items():
                yield (kind, name, "stocks", item), stock
