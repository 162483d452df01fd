"""What `tune --selfish` finds, beside the exact equilibria of a two-stage game."""

import warnings

from ...network.errors import TierflowWarning
from ..results.estimate import Estimate
from ..studies.tuning.study import tune
from .row import Row

_ALIGNING = {"holding_share": 0.5, "backlog_share": 0.5, "late_penalty": 0.3772}
_CASES = [
    ("The supplier bears 90% of the backlog cost", {"backlog_share": 0.9}, "18, 25: 2.46, 17.03"),
    ("70%", {"backlog_share": 0.7}, "21, 24: 4.57, 7.93"),
    ("50%", {"backlog_share": 0.5}, "24, 22: 6.01, 3.63"),
    ("Half of both costs, and a late penalty of 0.3772", _ALIGNING, "26, 21: 3.50, 5.68"),
]
_NOTES = {
    "70%": "At 22, 24 the retailer could gain 0.2%, which the search cannot tell from chance.",
    _CASES[-1][0]: "The joint optimum. 27, 20 is an exact equilibrium too.",
}


def rows() -> list[Row]:
    """Each equilibrium that is found: both levels, and both owners' costs."""
    found = []
    for case, terms, exact in _CASES:
        changed = {"links.road.contract": terms, "run.replications": 2000}
        with warnings.catch_warnings(action="ignore", category=TierflowWarning):
            results = tune("two-owners", selfish=True, set=changed, trace=0, workers=1)
        texts = []
        for outcome in results.record["outcomes"]["orders"]["outcomes"][1:]:
            costs = (Estimate(*each["cost"]).text() for each in outcome["owners"].values())
            texts.append(f"{', '.join(map(str, outcome['choices'].values()))}: {', '.join(costs)}")
        found.append(Row(case, "; ".join(texts), exact, _NOTES.get(case, "")))
    return found
