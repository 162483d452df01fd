"""The options that `run`, `compare` and `sweep` have in common."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from numbers import Integral
from pathlib import Path
from typing import Any, Self

from ...agents.population import AgentClasses
from ...network.errors import InputError
from ...network.plugins import PluginFiles

Progress = Callable[[int, int], None]
"""Called with the replication-days done, and those to do in all."""


@dataclass(frozen=True)
class Keywords:
    """The keyword arguments that some functions share."""

    @classmethod
    def of(cls, function: str, options: Mapping[str, Any]) -> Self:
        """From a function's `**options`. A misspelt one is refused in that function's name."""
        names = [field.name for field in fields(cls)]
        if unknown := [name for name in options if name not in names]:
            problem = f"{function}() got an unexpected keyword argument {unknown[0]!r}"
            near = get_close_matches(unknown[0], names)
            raise TypeError(f"{problem}. Did you mean {near[0]!r}?" if near else problem)
        return cls(**options)


@dataclass(frozen=True, kw_only=True)
class Request(Keywords):
    """The keyword arguments of `run`, `compare` and `sweep`. `run` says what each one means."""

    replications: int | None = None
    seed: int | None = None
    set: Mapping[str, Any] | None = None
    trace: int = 1
    out: str | Path | None = None
    overwrite: bool = False
    resume: bool = False
    plugins: PluginFiles = None
    agents: AgentClasses | None = None
    precision: str | None = None
    max_replications: int | None = None
    workers: int | None = None
    memory: int | str | None = None
    scheduler: str | None = None
    progress: Progress | None = None

    @property
    def most_replications(self) -> int:
        """The replications at which a search for precision gives up."""
        return int(self.max_replications or 100_000)

    def __post_init__(self) -> None:
        check_count("trace", self.trace, 0)
        if self.max_replications is not None:
            check_count("max_replications", self.max_replications, 2)
            if self.precision is None:
                raise InputError(
                    "max_replications",
                    "only limits a search for precision. Add --precision, as in cost=1%, or give "
                    "--replications in its place.",
                )
        if self.workers is not None:
            check_count("workers", self.workers, 1)
        if self.workers is not None and self.scheduler is not None:
            raise InputError(
                "workers", "does not go with a scheduler, which has its own. Keep one."
            )
        if self.resume and self.out is None:
            raise InputError("resume", "needs the folder of the unfinished run. Add --out DIR.")


def check_count(name: str, value: Any, least: int) -> None:
    """Refuse an option unless it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(name, f"is {value!r}. Give a whole number, {least} or more.")
