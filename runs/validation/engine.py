"""Runs of the engine, beside a printed table and known formulas."""

from ..experiment import run
from .networks import Table, bought, measured
from .row import Row

_RUN = {"periods": 1100, "warmup": 100, "replications": 400, "seed": 1, "sharing": "orders"}


def rows() -> list[Row]:
    """The worked table, and the results of inventory theory."""
    average = {"method": "moving-average", "window": 4}
    smoothing = {"method": "smoothing", "gamma": 1 / 9}
    chen = "Chen, Drezner, Ryan and Simchi-Levi (2000)"
    return [
        *_distant_supplier(),
        Row(
            "Cost of three stages at the optimal levels of Clark and Scarf",
            _figure(_serial(), ("*", "*", "cost"), ",.0f"),
            "1,766",
            "Snyder and Shen's example 6.1, with quantities times 100. It costs 47.66, less 30 for "
            "goods in transit.",
        ),
        _amplification("a moving average of 4 days, L = 2", average, 1, 0, "2.5", chen),
        _amplification("that average, of demand with rho = 0.5", average, 1, 0.5, "2.406", chen),
        _amplification(
            "smoothing with gamma = 1/9, L = 5",
            smoothing,
            4,
            0,
            "2.438",
            "Dejonckheere, Disney, Lambrecht and Towill (2003)",
        ),
    ]


def _distant_supplier() -> list[Row]:
    line = {
        "options": {"M1": 0.1329},
        "history": {"values": {"M1": [135, 132, 137, 134, 112, 132, 112, 122, 146]}},
        "policy": {"rule": "order-up-to", "quantile": "normal"},
        "risk": 0.0001,
        "initial": 125,
    }
    scenario = bought({"in_transit": {"M1": [111, 126, 132, 118]}}, line)
    trace = run(scenario | {"run": {"periods": 9, "replications": 1}}).trace
    return [
        Row(case, ", ".join(f"{value:.0f}" for value in trace[column]), printed)
        for case, column, printed in (
            (
                "Camisullis and Giard (2008), table 2: orders",
                "ordered",
                "115, 135, 132, 137, 134, 112, 132, 112, 122",
            ),
            ("Its final stocks", "stock", "101, 95, 90, 74, 77, 80, 100, 115, 103"),
        )
    ]


def _figure(scenario: Table, key: tuple[str, str, str], style: str) -> str:
    found = measured(scenario).loc[key]
    return f"{found['mean']:{style}} ({found.ci_low:{style}} to {found.ci_high:{style}})"


def _shop(demand: Table, plants: Table, links: Table) -> Table:
    market = {"at": "shop", "item": "crate", "demand": {"law": "normal", **demand}}
    links = {name: {"to": name, "items": ["crate"], **link} for name, link in links.items()}
    return {"format": 1, "run": _RUN, "markets": {"town": market}, "plants": plants, "links": links}


def _serial() -> Table:
    def stage(level: int, holding_cost: float) -> Table:
        return {"policy": {"rule": "base-stock", "level": level}, "holding_cost": holding_cost}

    plants = {
        "shop": stage(649, 7) | {"backlog_cost": 37.12},
        "depot": stage(553, 4),
        "factory": stage(1069, 2) | {"makes": {"crate": {"time": 2}}},
    }
    links = {
        "shop": {"from": "depot", "lead_time": 0},
        "depot": {"from": "factory", "lead_time": 1},
    }
    return _shop({"mean": 500, "sd": 100}, plants, links)


def _amplification(
    case: str, forecast: Table, lead_time: int, rho: float, formula: str, authors: str
) -> Row:
    shop = {"risk": 0.5, "forecast": forecast}
    scenario = _shop(
        {"mean": 1000, "sd": 100, "rho": rho}, {"shop": shop}, {"shop": {"lead_time": lead_time}}
    )
    ours = _figure(scenario, ("shop", "crate", "amplification"), ".3f")
    return Row(f"Amplification under {case}", ours, formula, f"The formula of {authors}.")
