"""The options that `run`, `compare` and `sweep` have in common."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from numbers import Integral
from pathlib import Path
from typing import Any

from ...network.errors import InputError
from ...network.plugins import PluginFiles

Progress = Callable[[int, int], None]
"""Called with the replication-days done, and those to do in all."""


@dataclass(frozen=True)
class Request:
    """`tierflow.run` says what each one means."""

    replications: int | None
    seed: int | None
    set: Mapping[str, Any] | None
    trace: int
    out: str | Path | None
    overwrite: bool
    resume: bool
    plugins: PluginFiles
    agents: Mapping[str, Any] | None
    precision: str | None
    max_replications: int | None
    workers: int | None
    memory: int | str | None
    scheduler: str | None
    progress: Progress | None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Request":
        return cls(**{field.name: arguments[field.name] for field in fields(cls)})

    @property
    def most_replications(self) -> int:
        """Where a search for precision gives up."""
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
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(name, f"is {value!r}. Give a whole number, {least} or more.")
