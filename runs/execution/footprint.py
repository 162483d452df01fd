"""Rough needs of time and memory. They steer how work is cut up, and never change a result."""

import re
from dataclasses import dataclass
from typing import Any

from ...network.errors import InputError
from ...network.graph.network import Network, longest_window
from ...network.graph.stocks import Stock

# Measured on the bundled examples and the real chains, and rounded up.
_SECONDS_A_STOCK_DAY = 3e-5
_SECONDS_MORE_A_REPLICATION = 4e-8
_NUMBERS_A_STOCK = 80
_NUMBERS_A_WINDOW_DAY = 1.5
_NUMBERS_AN_END_ITEM = 110
_NUMBERS_A_LEARNER = 190
_NUMBERS_A_LEARNT_WINDOW_DAY = 5

_UNITS = "KMGTPE"


@dataclass(frozen=True)
class Footprint:
    """An estimate of the work and the memory that one replication of a setting takes."""

    stock_days: int
    bytes_a_replication: int
    is_solitary: bool = False  # its models hold one replication each

    @classmethod
    def of(cls, network: Network) -> "Footprint":
        """Estimate it from the network's stocks, windows and firm horizons."""
        scenario = network.scenario
        ends: list[Any] = [*scenario.lines.values(), *scenario.markets.values()]
        firm = max(end.firm_horizon for end in ends)
        numbers = len(network.end_items) * (_NUMBERS_AN_END_ITEM + firm) + sum(
            _NUMBERS_A_STOCK + firm + _NUMBERS_A_WINDOW_DAY * longest_window(stock)
            for stock in network.stocks.values()
        )
        numbers += sum(
            _NUMBERS_A_LEARNER + _NUMBERS_A_LEARNT_WINDOW_DAY * longest_window(stock)
            for stock in network.stocks.values()
            if _may_learn(network, stock)
        )
        return cls(len(network.stocks) * scenario.run.periods, int(8 * numbers))

    def seconds(self, replications: int) -> float:
        """About how long one job of so many replications takes."""
        return seconds_for(self.stock_days, replications)


def _may_learn(network: Network, stock: Stock) -> bool:
    """Under the planning BOM of a known law, it has nothing to forecast."""
    is_told = network.scenario.run.sharing == "planning-bom" and stock.is_start_known
    return stock.settings.sizing == "observed" and longest_window(stock) > 1 and not is_told


def seconds_for(stock_days: int, replications: int) -> float:
    """About how long one model takes, for so many stocks x days and replications."""
    return stock_days * (_SECONDS_A_STOCK_DAY + _SECONDS_MORE_A_REPLICATION * replications)


def parse_size(given: int | str) -> int:
    """Bytes, from a number of them or from text such as "500MB" or "2 GiB"."""
    if isinstance(given, int) and given > 0:
        return given
    found = re.fullmatch(r"(\d{1,15}\.?\d*) ?([KMGT])(I?)B?", str(given).strip().upper())
    if not (found and float(found[1])):
        raise InputError("memory", f"{given!r} is not a size. Write it like 500MB or 4GiB.")
    return int(float(found[1]) * (1024 if found[3] else 1000) ** (_UNITS.index(found[2]) + 1))


def size_text(size: float) -> str:
    """A number of bytes for a message, such as "1.5 GB"."""
    power = next((n for n in range(1, len(_UNITS)) if size < 1000 ** (n + 1)), len(_UNITS))
    return f"{size / 1000**power:,.1f} {_UNITS[power - 1]}B"


def time_text(seconds: float) -> str:
    """A duration for a message, such as "3 hours"."""
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 2):.0f} seconds"
