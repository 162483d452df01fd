"""The small networks on which the rules are checked."""

import warnings
from typing import Any

from ...network.errors import TierflowWarning
from ..experiment import run

Table = dict[str, Any]

ENGINES = {"M1": 0.54, "M2": 0.13, "M3": 0.04, "M4": 0.22, "M5": 0.05, "M6": 0.02}


def bought(link: Table, line: Table | None = None) -> Table:
    """A line that buys one engine from a source that is never short."""
    return {
        "format": 1,
        "run": {"periods": 460, "warmup": 60, "replications": 400, "seed": 1},
        "defaults": {"risk": 0.01},
        "lines": {"line": {"volume": 962, "options": {"M1": ENGINES["M1"]}, **(line or {})}},
        "links": {"supply": {"to": "line", "items": ["M1"], "lead_time": 4, **link}},
    }


def made(
    recipe: Table, plant: Table | None = None, link: Table | None = None, line: Table | None = None
) -> Table:
    """The same line, a day away from a plant whose raw material is always there."""
    scenario = bought({"from": "plant", "lead_time": 1, **(link or {})}, line)
    return scenario | {
        "plants": {"plant": {"makes": {"M1": {"time": 4, **recipe}}, **(plant or {})}}
    }


def measured(scenario: Table, settings: Table | None = None) -> Any:
    """A run's summary, by site, item and metric. Cautions about its other stocks are left out."""
    with warnings.catch_warnings(action="ignore", category=TierflowWarning):
        summary = run(scenario, set=settings, trace=0, workers=1).summary
    return summary.set_index(["site", "item", "metric"]).sort_index()
