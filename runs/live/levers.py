"""The changes of end demand that a page offers, each as a few numbers to edit."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from ...network.laws.demand import Pattern
from ...network.scenario.keys import Scenario

Numbers = Mapping[str, float]


class Lever(NamedTuple):
    """One thing to change. `keys` turns the edited `numbers` into those of a `[[changes]]`."""

    title: str
    numbers: Numbers  # by label, as the scenario starts
    keys: Callable[[Numbers], dict[str, Any]]


def levers_of(scenario: Scenario) -> dict[str, Lever]:
    """Each line's volume, mixes and options, and each market's mean, by title."""
    return {lever.title: lever for lever in _levers(scenario)}


def _levers(scenario: Scenario) -> Iterator[Lever]:
    for name, line in scenario.lines.items():
        if line.history:
            continue
        for station, shares in line.stations.items():
            yield _mix(name, station, shares)
        if line.options:
            yield _options(name, line.options)
        yield _volume(name, line.volume)
    for name, market in scenario.as_data().get("markets", {}).items():
        law = market["demand"]
        if isinstance(law, Mapping) and law.get("law") != "history":
            yield from (_mean(name, law, key) for key in ("mean", "value") if key in law)


def _in_per_cent(shares: Numbers) -> Numbers:
    return {f"{item}, in %": round(100 * share, 6) for item, share in shares.items()}


def _mix(line: str, station: str, shares: Numbers) -> Lever:
    def keys(numbers: Numbers) -> dict[str, Any]:
        whole = sum(numbers.values()) or 1  # so that raising one share lowers the others
        mix = {item: n / whole for item, n in zip(shares, numbers.values(), strict=True)}
        return {"line": line, "stations": {station: mix}}

    return Lever(f"Mix of {station} on {line}", _in_per_cent(shares), keys)


def _options(line: str, shares: Numbers) -> Lever:
    def keys(numbers: Numbers) -> dict[str, Any]:
        pairs = zip(shares, numbers.values(), strict=True)
        return {"line": line, "options": {item: number / 100 for item, number in pairs}}

    return Lever(f"Options on {line}", _in_per_cent(shares), keys)


def _volume(line: str, volume: int) -> Lever:
    def keys(numbers: Numbers) -> dict[str, Any]:
        return {"line": line, "volume": round(sum(numbers.values()))}

    return Lever(f"Volume of {line}", {"Products a day": volume}, keys)


def _mean(market: str, law: Mapping[str, Any], key: str) -> Lever:
    plain = {name: value for name, value in law.items() if name not in Pattern.model_fields}

    def keys(numbers: Numbers) -> dict[str, Any]:
        (mean,) = numbers.values()
        return {"market": market, "demand": plain | {key: mean if mean % 1 else int(mean)}}

    return Lever(f"Demand of {market}", {"Mean a day": law[key]}, keys)
