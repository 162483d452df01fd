"""What a report says of how its results came about."""

from collections.abc import Mapping
from typing import Any

from ...network.graph.network import Network
from ..wording import counted, listed

INTERVALS = (
    "Student's 95% intervals over the replications. A difference is paired by replication, and is "
    "beyond noise where its interval leaves out zero. Intervals are not widened for the number of "
    "comparisons, and they cover chance only, not what the model leaves out."
)


AVERAGED = (
    "These results were stored by a release that averaged fill rates, risks and bullwhip over the "
    "replications, which biases them where demand is lumpy or runs are short. Run them again to "
    "have them pooled."
)


def size_of(network: Network) -> str:
    """A network's sites, tiers and stocks, counted in words."""
    sites, stocks = counted(len(network.tiers), "site"), counted(len(network.stocks), "stock")
    return f"{sites} in {counted(max(network.tiers.values()) + 1, 'tier')}, with {stocks}"


def origin(record: Mapping[str, Any]) -> dict[str, str]:
    """The versions and the user's own rules with which results were made."""
    versions = ", ".join(f"{name} {version}" for name, version in record["versions"].items())
    facts = {"Made with": f"{versions}. run.json holds what is needed to repeat it."}
    if used := [rule for plugin in record.get("plugins", ()) for rule in plugin["used"]]:
        facts["Own rules"] = f"{listed(used, 20)}."
    return facts
