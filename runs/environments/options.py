"""The options that all environments have."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, get_args

from ...agents.features.control.seat import Action
from ...agents.population import AgentClasses
from ...network.errors import InputError, suggest
from ...network.plugins import PluginFiles
from ..execution.request import Keywords, check_count

Reward = Literal["owner", "network"]
_MOST_DAYS = 365


@dataclass(frozen=True, kw_only=True)
class Options(Keywords):
    """The keyword arguments of the environments. `parallel_env` says what each one means."""

    action: Action = "order"
    reward: Reward = "owner"
    days: int = 4
    largest_action: float | None = None
    seed: int | None = None
    set: Mapping[str, Any] | None = None
    plugins: PluginFiles = None
    agents: AgentClasses | None = None

    def __post_init__(self) -> None:
        for name, kind in ("action", Action), ("reward", Reward):
            if (given := getattr(self, name)) not in get_args(kind):
                raise InputError(name, f"is {given!r}. {suggest(str(given), get_args(kind))}")
        check_count("days", self.days, 0)
        if self.days > _MOST_DAYS:
            raise InputError("days", f"is {self.days:,}. Give at most {_MOST_DAYS}.")
        largest = self.largest_action
        if largest is not None and not (isinstance(largest, Real) and 0 < float(largest) <= 1e12):
            raise InputError("largest_action", f"is {largest!r}. Give a number of units above 0.")
