"""The real supply chains of Willems (2008), as scenarios."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from ..errors import InputError, suggest
from ..scenario.keys import FORMAT
from .tables import Table, read_table, sheet_names

HOLDING_RATE = 0.25  # of an item's cumulative cost, a year
YEAR = 365
_DIGITS = 10

_NOTES = {
    "rounded": "Fixed stage times rounded to whole days: {}.",
    "rounded table": "Tables of stage times with values rounded to whole days: {}.",
    "shaped": "Stage times given by mean and deviation, made a small table that keeps both: {}.",
    "too narrow": "Deviations of a stage time too small for whole days, and dropped: {}.",
    "negative-binomial": "Demands made negative-binomial, with their mean and deviation: {}.",
    "normal": "Demands made normal, being far above 0: {}.",
    "table": "Demands steadier than Poisson, made a small table with their mean and deviation: {}.",
    "widened": "Deviations of demand raised to the least that whole units allow: {}.",
    "horizon": "Maximum service times rounded down to whole days: {}.",
}


@dataclass(frozen=True)
class Imported:
    """A scenario's data, and what was rounded or simplified to make it."""

    data: dict[str, Any]
    notes: list[str]


class StageFigures(NamedTuple):
    """A stage as the workbook gives it, for the guaranteed-service model."""

    suppliers: list[str]
    time: float  # the mean
    cost: float  # cumulative
    sd: float  # of its own market's daily demand
    service_level: float | None  # None where it has no market
    most_service_time: float


class Chain(NamedTuple):
    """A chain as a scenario, and its stages' own figures by name, with suppliers first."""

    imported: Imported
    stages: dict[str, StageFigures]


def holds_chains(path: Path) -> bool:
    """Whether a file is a workbook with the sheets of some chain."""
    is_workbook = path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods") and path.is_file()
    return is_workbook and bool(chain_numbers(path))


def read_chain(path: Path, chain: int | str | None, yearly_rate: float = HOLDING_RATE) -> Chain:
    """Each stage becomes a plant that makes one item from one unit of each predecessor's."""
    number = _chain_number(path, chain)
    stages = read_table(path, sheet=f"{number}_SD", expect=["Stage Name", "stageTime"])
    arcs = read_table(path, sheet=f"{number}_LL", expect=["sourceStage", "destinationStage"])
    graph, done = _graph(stages, arcs), Counter[str]()
    markets = {
        f"{name} market": _market(name, stage, done)
        for name, stage in graph.nodes(data="stage")
        if stage.has("avgDemand")
    }
    times = {name: _time(stage, done) for name, stage in graph.nodes(data="stage")}
    cost: dict[str, float] = {}
    lag: dict[str, int] = {}
    for name in nx.topological_sort(graph):
        inputs = graph.pred[name]
        cost[name] = graph.nodes[name]["stage"].number("stageCost", 0) + sum(
            cost[each] for each in inputs
        )
        lag[name] = _longest(times[name]) + max((lag[each] for each in inputs), default=0)
    risks = _risks(graph)
    holding = {name: _digits(each * (yearly_rate / YEAR), 4) for name, each in cost.items()}
    warmup = max(lag.values())
    data = {
        "format": FORMAT,
        "run": {
            "periods": warmup + YEAR,
            "warmup": warmup,
            "replications": 100,
            "seed": 1,
        },
        "markets": markets,
        "plants": {name: _plant(name, graph, times[name], holding, risks[name]) for name in graph},
        "links": {
            f"{source} to {user}": {"from": source, "to": user, "items": [source], "lead_time": 0}
            for source, user in graph.edges
        },
    }
    notes = [
        f"Chain {number} of Willems (2008): {len(graph):,} stages, {graph.size():,} arcs and "
        f"{len(markets):,} markets. A period is taken to be a day.",
        "A stage's time is its production time, in which lots may overtake; links take no time.",
        f"Holding costs {100 * yearly_rate:g}% a year of cumulative cost. The data give no cost of "
        "backlog.",
        "A stage's risk is 1 - the highest service level of the markets that it serves.",
        *(text.format(f"{done[kind]:,}") for kind, text in _NOTES.items() if done[kind]),
    ]
    figures = {name: _figures(name, graph, each) for name, each in cost.items()}
    return Chain(Imported(data, notes), figures)


def _figures(name: str, graph: Any, cost: float) -> StageFigures:
    stage = graph.nodes[name]["stage"]
    own = list(graph.pred[name]), stage.number("stageTime"), cost
    if not stage.has("avgDemand"):
        return StageFigures(*own, 0, None, math.inf)
    sd, most = stage.number("stdDevDemand", 0), stage.number("maxServiceTime", 0)
    return StageFigures(*own, sd, stage.number("serviceLevel"), most)


class _Stage:
    """A row of the stages' sheet, read as it is asked for."""

    def __init__(self, table: Table, row: int) -> None:
        self.table, self.row = table, row

    def has(self, column: str) -> bool:
        """Whether the stage has anything in this column."""
        return bool(self.table.find(column) and self.table.text(self.row, column).strip())

    def number(self, column: str, default: float | None = None) -> float:
        """The number in a column, which must be 0 or more. A blank gives the default, if any."""
        if default is not None and not self.has(column):
            return default
        value = self.table.number(self.row, column)
        if not value >= 0:
            raise InputError(self.where(column), "must be a number, 0 or more. Fill it in.")
        return value

    def where(self, column: str) -> str:
        """The place of the stage's cell in a column, for a message."""
        return self.table.where(self.row, column)


def chain_numbers(path: Path) -> list[str]:
    """The chains that a file has sheets for. Any other table has none."""
    found = [re.fullmatch(r"(\d+)_SD", name) for name in sheet_names(path)]
    return [match[1] for match in found if match and int(match[1])]


def _chain_number(path: Path, chain: int | str | None) -> str:
    if not (numbers := chain_numbers(path)):
        raise InputError(
            str(path), "has no sheet named like 07_SD. Give the workbook of Willems (2008)."
        )
    if chain is None and len(numbers) == 1:
        return numbers[0]
    for number in numbers:
        if str(chain).strip().isdecimal() and int(number) == int(chain or 0):
            return number
    problem = "holds several chains" if chain is None else f'has no chain "{chain}"'
    raise InputError(str(path), f"{problem}. Give --chain, from {numbers[0]} to {numbers[-1]}.")


def _graph(stages: Table, arcs: Table) -> Any:
    graph = nx.DiGraph()
    for row, name in enumerate(stages.texts("Stage Name")):
        if not name or name in graph:
            problem = f'"{name}" is named twice' if name else "is empty"
            raise InputError(stages.where(row, "Stage Name"), f"{problem}. Give a name of its own.")
        graph.add_node(name, stage=_Stage(stages, row))
    columns = "sourceStage", "destinationStage"
    for row, ends in enumerate(zip(*map(arcs.texts, columns), strict=True)):
        for name, column in zip(ends, columns, strict=True):
            if name not in graph:
                problem = f'"{name}" is not a stage. {suggest(name, graph)}'
                raise InputError(arcs.where(row, column), problem)
        graph.add_edge(*ends)
    if not nx.is_directed_acyclic_graph(graph):
        loop = " -> ".join(source for source, _ in nx.find_cycle(graph))
        raise InputError(arcs.source, f"the arcs form a cycle through {loop}. Remove one.")
    return graph


def _plant(
    name: str, graph: Any, time: Any, holding: dict[str, float], risk: float
) -> dict[str, Any]:
    inputs = list(graph.pred[name])
    recipe = {"time": time, "uses": dict.fromkeys(inputs, 1), "overtaking": isinstance(time, dict)}
    plant: dict[str, Any] = {
        "risk": risk,
        "holding_cost": holding[name],
        "makes": {name: {key: value for key, value in recipe.items() if value or key == "time"}},
    }
    stocks = {each: {"holding_cost": holding[each]} for each in inputs}
    return plant | ({"stocks": stocks} if stocks else {})


def _risks(graph: Any) -> dict[str, float]:
    risks: dict[str, float] = {}
    for name in reversed(list(nx.topological_sort(graph))):
        stage, found = graph.nodes[name]["stage"], [risks[user] for user in graph.succ[name]]
        if stage.has("avgDemand"):
            level = stage.number("serviceLevel")
            if not 0 < level < 1:
                raise InputError(
                    stage.where("serviceLevel"), "must lie between 0 and 1, like 0.95."
                )
            found.append(_digits(1 - level))
        if not found:
            problem = f'"{name}" supplies no stage and has no demand. Give it one of them.'
            raise InputError(stage.where("avgDemand"), problem)
        risks[name] = min(found)
    return risks


def _market(name: str, stage: _Stage, done: Counter[str]) -> dict[str, Any]:
    mean, sd = stage.number("avgDemand"), stage.number("stdDevDemand", 0)
    demand: dict[str, Any] = {"mean": _digits(mean), "sd": _digits(sd)}
    if demand["sd"] ** 2 > demand["mean"] > 0:
        demand = {"law": "negative-binomial", **demand}
    elif sd >= 10 and mean:
        demand = {"law": "normal", **demand}
    else:
        demand = _table(_with_moments(mean, sd**2 if mean else 0))
        done["widened"] += sd**2 < _least_variance(mean) - 1e-9
    done[demand["law"]] += 1
    horizon = stage.number("maxServiceTime", 0)
    done["horizon"] += horizon % 1 > 0
    return {"at": name, "item": name, "demand": demand, "firm_horizon": math.floor(horizon)}


def _time(stage: _Stage, done: Counter[str]) -> Any:
    mean, sd = stage.number("stageTime"), stage.number("stdDev stageTime", 0)
    listed = [
        (stage.number(f"stageTime_{n}"), stage.number(f"stageTime_%_{n}"))
        for n in range(1, 10)
        if stage.has(f"stageTime_{n}")
    ]
    chances: dict[int, float] = {}
    if listed:
        if abs(sum(chance for _, chance in listed) - 1) > 1e-6:
            problem = "the chances of this stage's times do not sum to 1. Change them to."
            raise InputError(stage.where("stageTime_%_1"), problem)
        for days, chance in listed:
            chances[_whole(days)] = chances.get(_whole(days), 0) + chance
        done["rounded table"] += any(days % 1 for days, _ in listed)
    elif sd and mean and sd**2 >= _least_variance(mean):
        chances = _with_moments(mean, sd**2)
        done["shaped"] += 1
    else:
        chances[_whole(mean)] = 1
        done["rounded"] += mean % 1 > 0
        done["too narrow"] += sd > 0
    return _table(chances) if len(chances) > 1 else next(iter(chances))


def _with_moments(mean: float, variance: float) -> dict[int, float]:
    """The two whole numbers round the mean, mixed with two far ones that give the variance."""
    least, low = _least_variance(mean), math.floor(mean)
    chances: dict[int, float] = {low: 1 - mean % 1, low + 1: mean % 1}
    if variance > least + 1e-12:
        # Points √3 deviations out give the tails the weight of a normal law's.
        below = max(math.floor(mean - math.sqrt(3 * variance)), 0)
        above = math.ceil(mean + max(math.sqrt(3 * variance), variance / (mean - below)))
        far = (variance - least) / ((mean - below) * (above - mean) - least)
        chances = {value: chance * (1 - far) for value, chance in chances.items()}
        for value, distance in (below, above - mean), (above, mean - below):
            chances[value] = chances.get(value, 0) + far * distance / (above - below)
    return {value: chance for value, chance in chances.items() if chance > 1e-12}


def _least_variance(mean: float) -> float:
    return mean % 1 * (1 - mean % 1)


def _table(chances: dict[int, Any]) -> dict[str, Any]:
    values = sorted(chances)
    return {
        "law": "table",
        "values": values,
        "probabilities": [_digits(chances[v]) for v in values],
    }


def _longest(time: Any) -> int:
    return int(max(time["values"]) if isinstance(time, dict) else time)


def _whole(days: float) -> int:
    return math.floor(days + 0.5)


def _digits(value: float, digits: int = _DIGITS) -> float:
    return float(f"{value:.{digits}g}")
