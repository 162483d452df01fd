"""What `tune` and `place` find, beside optima that are known exactly."""

import warnings

from ...network.errors import TierflowWarning
from ..results.estimate import Estimate
from ..studies.placement.study import place
from ..studies.tuning.study import tune
from .information import serial
from .networks import Table
from .row import Row

_CAPACITATED: Table = {
    "format": 1,
    "run": {"periods": 1100, "warmup": 100, "replications": 200, "seed": 1},
    "markets": {
        "m": {"at": "shop", "item": "x", "demand": {"law": "uniform", "low": 0, "high": 20}}
    },
    "plants": {
        "shop": {"policy": {"rule": "s-S", "reorder_point": 20, "level": 60}},
        "works": {"makes": {"x": {"time": 1}}, "capacity": 25, "risk": 0.1}
        | {"holding_cost": 1, "backlog_cost": 9},
    },
    "links": {"l": {"from": "works", "to": "shop", "items": ["x"], "lead_time": 0}},
}


def rows() -> list[Row]:
    """Each known optimum, beside what is found from a poor start."""
    with warnings.catch_warnings(action="ignore", category=TierflowWarning):
        return [*_min_max(), _four_stages(), *_capacitated(), *_camera()]


def _tuned(scenario: Table) -> str:
    results = tune(scenario, trace=0, workers=1)
    (found,) = results.record["tuning"].values()
    return f"{', '.join(map(str, results.tuning['best']))}: {_cost(found)}"


def _cost(found: Table) -> str:
    cost = Estimate(*found["curve"][0]["cost"])
    return f"{cost.mean:.2f} ({cost.low:.2f} to {cost.high:.2f})"


def _min_max() -> list[Row]:
    known = {10: "6, 40: 35.02", 21: "15, 65: 50.41", 23: "17, 52: 52.76", 65: "56, 75: 78.52"}
    notes = {23: "The best S jumps here.", 65: "It orders daily, so a wide range of s costs alike."}
    policy, found = {"rule": "s-S", "reorder_point": 0, "level": 2}, []
    for mean, optimum in known.items():
        costs = {"holding_cost": 1, "backlog_cost": 9, "order_cost": 64}
        shop = serial({"law": "poisson", "mean": mean}, [0], policy=policy, **costs)
        case = f"Zheng and Federgruen (1991), Poisson {mean}: s, S and cost"
        found.append(Row(case, _tuned(shop), optimum, notes.get(mean, "")))
    return found


def _four_stages() -> Row:
    policy = {"rule": "base-stock", "level": 1}
    chain = serial({"law": "normal", "mean": 5, "sd": 2}, [1, 3, 4, 2], policy=policy)
    for plant, cost in zip(chain["plants"].values(), (1, 0.5, 0.2, 0.1), strict=True):
        plant["holding_cost"] = cost
    chain["plants"]["1"]["backlog_cost"] = 4
    case = "Four stages in series: local levels and cost"
    return Row(case, _tuned(chain), "14, 17, 23, 11: 6.97", "By the recursion of Clark and Scarf.")


def _capacitated() -> list[Row]:
    known = {
        "orders": ("35.96", "The best fixed level. Knowing the days since an order gives 23.74."),
        "demand": ("17.57", "Sales reveal the shop's position, but no rule of ours infers it."),
        "planning-bom": ("35.96", "No day is firm, so the law tells no more than a fixed level."),
        "vmi": ("17.57", "The works knows the position, but no rule uses it to build ahead."),
    }
    tuning = tune(_CAPACITATED, list(known), trace=0, workers=1).record["tuning"]
    case = "After Gavirneni, Kapuscinski and Tayur (1999), a capacitated supplier's cost under"
    return [Row(f"{case} `{name}`", _cost(tuning[name]), *known[name]) for name in known]


def camera() -> Table:
    """The camera of Graves and Willems (2000), with costs for a year.

    End demand comes after the day's order here, so 6 firm days stand for their service time of 5.
    """
    parts = {"camera": (60, 750), "imager": (60, 950), "board": (40, 650)}
    parts |= {"quick parts": (60, 150), "slow parts": (150, 200)}
    makes: Table = {name: {"time": days} for name, (days, _) in parts.items()}
    values = {name: value for name, (_, value) in parts.items()}
    inputs = list(parts)
    for name, days, added in ("built", 6, 250), ("transferred", 2, 50), ("shipped", 3, 0):
        makes[name] = {"time": days, "uses": dict.fromkeys(inputs, 1)}
        values[name], inputs = added + sum(values[each] for each in inputs), [name]
    demand = {"law": "table", "values": [4, 18], "probabilities": [0.5, 0.5]}  # of sd 7
    return {
        "format": 2,
        "defaults": {"risk": 0.049984905539121},  # a safety factor of 1.645
        "markets": {"m": {"at": "works", "item": "shipped", "demand": demand, "firm_horizon": 6}},
        "plants": {
            "works": {
                "makes": makes,
                "stocks": {name: {"holding_cost": 0.24 * value} for name, value in values.items()},
            }
        },
    }


def _camera() -> list[Row]:
    cases = [
        ("", {}, "71,475.76"),
        (", with the imager's service time held at 0", {"works/imager": 0}, "77,702.7"),
    ]
    return [
        Row(
            f"Graves and Willems (2000), a camera's safety stock{case}",
            f"{place(camera(), service_times=limits, replications=0).cost:,.2f}",
            known,
        )
        for case, limits, known in cases
    ]
