"""The share of cycles that end short at stocks that forecast, tier by tier."""

from itertools import product

from .information import serial
from .networks import Table, measured
from .row import Row

RISKS = 0.05, 0.02, 0.01
SCHEMES = "orders", "demand", "schedule"

_NORMAL = {"law": "normal", "mean": 100, "sd": 20}
DEMANDS: dict[str, tuple[Table, Table]] = {
    "Normal": (_NORMAL, {}),
    "Negative-binomial": ({"law": "negative-binomial", "mean": 20, "sd": 20}, {}),
    "AR(1)": (_NORMAL | {"rho": 0.7}, {}),
    "Weekly pattern": (_NORMAL | {"sd": 15, "season": [1, 0.8, 0.8, 1, 1.4, 1.7, 0.3]}, {}),
    "Containers of 350": (_NORMAL, {"links.1.container": 350}),
    "Orders every 5 days": (_NORMAL, {"plants.1.review": 5}),
}
"""End demand, and how the shop orders."""


def achieved(demand: str, scheme: str, risk: float, tier: int, replications: int = 100) -> float:
    """At the supplier so many tiers behind the shop, whose own source is never short."""
    law, ordering = DEMANDS[demand]
    run = {"periods": 1200, "warmup": 400, "replications": replications, "sharing": scheme}
    settings = ordering | {f"run.{key}": value for key, value in run.items()}
    settings["markets.town.firm_horizon"] = 4 * (scheme == "schedule")
    summary = measured(serial(law, [2] * (tier + 1), risk=risk), settings)
    return float(summary.loc[(str(tier + 1), "x", "cycle_risk"), "mean"])


def rows() -> list[Row]:
    """The achieved risk of each tier, for each demand and promise."""

    def tiers(demand: str, scheme: str, risk: float) -> str:
        return ", ".join(f"{100 * achieved(demand, scheme, risk, tier):.1f}" for tier in (1, 2, 3))

    return [
        Row(
            f"{demand}, `{scheme}`",
            "; ".join(tiers(demand, scheme, risk) for risk in RISKS),
            "; ".join(f"{100 * risk:g}" for risk in RISKS),
        )
        for demand, scheme in product(DEMANDS, SCHEMES)
    ]
