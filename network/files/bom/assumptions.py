"""The figures that a scenario needs and that a BOM seldom gives."""

from collections.abc import Mapping
from typing import Any

from ...fields import Amount, Days, Positive, Risk, Section, Share, validate


class Assumptions(Section):
    """What `--assume` can set. Each applies only where the table is silent."""

    demand: Positive = 10
    production_time: Days = 1
    lead_time: Days = 7
    transfer_time: Days = 1
    supplier_time: Days | None = None  # if given, the suppliers are simulated too
    unit_cost: Amount = 1
    holding_rate: Share = 0.25
    risk: Risk = 0.001


def assumptions_from(given: Mapping[str, Any]) -> Assumptions:
    """The defaults, with the user's figures in their place."""
    spelt = {str(key).replace("-", "_"): value for key, value in given.items()}
    return validate(Assumptions, spelt, "--assume")
