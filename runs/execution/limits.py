"""The largest experiment that is taken on. It is judged before anything large is built."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import psutil

from ...network.errors import InputError
from ...network.scenario.keys import Scenario
from ..recording.message_log import MOST_MESSAGES
from .footprint import seconds_for, size_text, time_text

MOST_SITES = 100_000
MOST_PERIODS = 10_000_000
MOST_REPLICATIONS = 10_000_000
MOST_SETTINGS = 100_000
MOST_TRACE_ROWS = 200_000_000

WORKER_BYTES = 250_000_000  # before it is given any work
_BYTES_A_RESULT_ROW = 190
_BYTES_A_TRACE_ROW = 64
_BYTES_A_MESSAGE = 150
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@dataclass(frozen=True)
class Need:
    """An estimate of the time and the memory that one or more settings take."""

    seconds: float = 0
    results: int = 0  # bytes
    traces: int = 0  # bytes
    trace_rows: int = 0

    @classmethod
    def of(cls, scenario: Scenario, trace: int, settings: int = 1) -> "Need":
        """Estimate it for so many settings of this scenario's size, without building any."""
        run, links = scenario.run, scenario.links.values()
        bought = {(link.customer, item) for link in links for item in link.items}
        stocks = len(bought) + sum(len(plant.makes) for plant in scenario.plants.values())
        rows = stocks + len(scenario.sites) + len(scenario.markets) + 1
        traced = min(trace, run.replications) * settings
        messages = min(2 * len(links) * run.periods, MOST_MESSAGES)
        return cls(
            settings * seconds_for(stocks * run.periods, run.replications),
            settings * run.replications * rows * _BYTES_A_RESULT_ROW,
            traced * (run.periods * stocks * _BYTES_A_TRACE_ROW + messages * _BYTES_A_MESSAGE),
            traced * run.periods * stocks,
        )

    def __add__(self, other: "Need") -> "Need":
        return Need(*(mine + vars(other)[name] for name, mine in vars(self).items()))

    def __str__(self) -> str:
        memory = size_text(self.results + self.traces)
        return f"It would need about {time_text(self.seconds)} on one core, and {memory} of memory."


def check_limits(scenario: Scenario, trace: int, settings: int = 1) -> None:
    """Refuse so many settings of this scenario's size, if they are too many or too large."""
    # A count too large for a float is estimated at one that is merely absurd.
    run, need = scenario.run, Need.of(scenario, trace, min(settings, 10**30))
    for where, count, what, most, remedy in (
        ("plants", len(scenario.sites), "sites", MOST_SITES, "Leave out the far tiers"),
        ("run.periods", run.periods, "periods", MOST_PERIODS, "Use more replications instead"),
        ("run.replications", run.replications, "replications", MOST_REPLICATIONS, "Give fewer"),
        ("vary", settings, "settings", MOST_SETTINGS, "Give fewer values, or use --sample"),
    ):
        if count > most:
            raise InputError(
                where, f"{count:,} {what} pass the limit of {most:,}. {need} {remedy}."
            )
    check_need(need)


def check_need(need: Need) -> None:
    """Refuse an experiment whose trace is too long, or whose results would not fit in memory."""
    if need.trace_rows > MOST_TRACE_ROWS:
        problem = f"{need.trace_rows:,} rows pass the limit of {MOST_TRACE_ROWS:,}."
        raise InputError("trace", f"{problem} {need} Give a smaller --trace, or 0.")
    if need.results + need.traces > (memory := machine_memory()):
        problem = f"the results would not fit in this machine's {size_text(memory)}. {need}"
        if need.traces > need.results:
            raise InputError("trace", f"{problem} Give a smaller --trace, or 0.")
        raise InputError("run.replications", f"{problem} Give fewer, of more periods.")


def check_workers(count: int) -> None:
    """Refuse more local workers than this machine has the memory to start."""
    if count > 1 and count * WORKER_BYTES > (memory := machine_memory()):
        raise InputError(
            "workers",
            f"{count:,} would need about {size_text(count * WORKER_BYTES)} of memory just to "
            f"start, and this machine has {size_text(memory)}. Give fewer.",
        )


@cache
def machine_memory() -> int:
    """This machine's memory in bytes, or a container's limit if that is less."""
    sizes = [int(psutil.virtual_memory().total)]
    for name in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            sizes.append(int(Path(name).read_text(encoding="ascii")))
    return min(sizes)
