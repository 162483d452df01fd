"""Which of the user's own rules an experiment used, and how its results do without them."""

import copy
import hashlib
import inspect
import marshal
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...network.catalogue import Catalogue, Named
from ...network.graph.network import Network
from ...network.laws.demand import Pattern
from ...network.laws.distribution import Distribution
from ...network.laws.families import LAWS, Law, Normal
from ...network.plugins import Plugin
from ..scenarios import load

Place = tuple[str | int, ...]
_CHOICES = {"policy", "forecast", "rationing", "sharing", "law", "rule", "method", "scheme"}


def own_rules(data: Any) -> list[type[Named]]:
    """The classes that are not built in, and that some plain data holds or chooses by name."""
    found: dict[type[Named], None] = {}
    for place, value in _walk(data):
        if isinstance(value, Named):
            found[type(value)] = None
        elif isinstance(value, str) and place and place[-1] in _CHOICES:
            found |= {c.classes[value]: None for c in Catalogue.every if value in c.classes}
    return [rule for rule in found if not rule.is_built_in()]


def described(plugins: Sequence[Plugin], rules: Sequence[type[Named]]) -> list[dict[str, Any]]:
    """For run.json, each plug-in file that was loaded, and each rule that came from elsewhere."""

    def names(rules: Sequence[type[Named]]) -> list[str]:
        return [f"{rule.catalogue.kind} {rule.name}" for rule in rules]

    files = [
        {
            "file": Path(plugin.path).name,
            "sha256": plugin.sha256,
            "used": names([rule for rule in rules if rule.__module__ == plugin.module]),
        }
        for plugin in plugins
    ]
    return files + [
        {"class": f"{r.__module__}.{r.__qualname__}", "sha256": _digest(r), "used": names([r])}
        for r in rules
        if all(r.__module__ != plugin.module for plugin in plugins)
    ]


def described_agents(classes: Mapping[str, Any]) -> list[dict[str, Any]]:
    """For run.json, each of the user's subclasses of agents."""
    return [
        {
            "class": f"{kind.__module__}.{kind.__qualname__}",
            "sha256": _digest(kind),
            "used": [f"agent {name}" for name, chosen in classes.items() if chosen is kind],
        }
        for kind in dict.fromkeys(classes.values())
    ]


def own_laws(data: Mapping[str, Any]) -> list[dict[str, Any]]:
    """For run.json: the place and the probabilities of each law that is not built in."""
    found = []
    for place, choice in _walk(data):
        name = choice.get("law") if isinstance(choice, dict) else choice
        if isinstance(choice, str) and place[-1] != "demand":
            continue
        kind = LAWS.classes.get(name) if isinstance(name, str) else type(choice)
        if kind and issubclass(kind, Law) and not kind.is_built_in():
            if isinstance(choice, dict) and place[-1] == "demand":
                choice = {k: v for k, v in choice.items() if k not in Pattern.model_fields}
            law = LAWS.build(choice, "").exact
            found.append({"at": place, "values": law.values.tolist(), "pmf": law.pmf.tolist()})
    return found


def stored_network(record: Mapping[str, Any]) -> Network:
    """The network of a run.json. Of the rules, only laws shape it, and those are on record."""
    data = copy.deepcopy(record["scenario"])
    for law in record.get("laws", ()):
        table = data
        for step in law["at"][:-1]:
            table = table[step]
        table[law["at"][-1]] = _Recorded(Distribution.from_table(law["values"], law["pmf"]))
    network = Network(load(data), has_run=True)
    if record.get("laws"):
        network.scenario = load(record["scenario"])
    return network


class _Recorded(Law):
    """Stands in for a user's law, with the probabilities that run.json kept."""

    def __init__(self, law: Distribution) -> None:
        self.law = law

    def distribution(self) -> Distribution:
        return self.law

    def with_mean(self, mean: float) -> Law:
        return Normal(mean, self.law.variance**0.5)


def _walk(data: Any, place: Place = ()) -> Iterator[tuple[Place, Any]]:
    """Every value but those in lists of numbers, such as histories, which may be long."""
    yield place, data
    if isinstance(data, dict):
        for key, value in data.items():
            yield from _walk(value, (*place, key))
    elif isinstance(data, list | tuple) and data and not isinstance(data[0], int | float):
        for number, value in enumerate(data):
            yield from _walk(value, (*place, number))


def _digest(rule: type) -> str:
    """Of the text of the class and its own bases, or where none is kept, of their code."""
    digest = hashlib.sha256()
    for part in rule.__mro__:
        if part.__module__.partition(".")[0] not in ("tierflow", "mesa", "builtins", "typing"):
            try:
                digest.update(inspect.getsource(part).encode())
            except (OSError, TypeError):
                for code in (f.__code__ for f in vars(part).values() if inspect.isfunction(f)):
                    digest.update(code.co_code + marshal.dumps((code.co_consts, code.co_names), 0))
    return digest.hexdigest()
