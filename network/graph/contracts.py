"""The checks on contracts: who may have one, and how much of a cost they may share."""

from collections import defaultdict

from ..errors import InputError
from ..fields import ROUNDING
from ..scenario.keys import Scenario

SHARED_COSTS = {
    "holding_share": ("holding_cost",),
    "backlog_share": ("backlog_cost", "lost_sale_cost"),
}


def check_contracts(scenario: Scenario) -> None:
    """Refuse a contract that has no two parties, and shares that pass the whole of a cost."""
    owners = scenario.owners
    borne: dict[tuple[str, str, str], float] = defaultdict(float)
    for name, link in scenario.links.items():
        where = f"links.{name}.contract"
        if link.contract is None:
            continue
        if link.supplier is None:
            problem = "has no supplier to pay or be paid, since the link is from outside."
            raise InputError(where, f"{problem} Make that source a plant, or remove the contract.")
        if owners[link.supplier] == owners[link.customer]:
            raise InputError(
                where,
                f'would have "{owners[link.supplier]}" pay itself, since it owns both '
                f'"{link.supplier}" and "{link.customer}". Change an `owner`, or remove the '
                "contract.",
            )
        for share, item in ((share, item) for share in SHARED_COSTS for item in link.items):
            borne[share, link.customer, item] += getattr(link.contract, share)
            if (total := borne[share, link.customer, item]) > 1 + ROUNDING:
                problem = f'brings the shares of "{item}" at "{link.customer}" to {total:g}.'
                raise InputError(f"{where}.{share}", f"{problem} Lower them to 1 or less in all.")
