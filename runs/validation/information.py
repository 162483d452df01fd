"""Classic results on what information is worth, beside runs of the engine."""

from itertools import pairwise

from ..experiment import run
from .networks import Table, measured
from .row import Row

_RUN = {"periods": 1100, "warmup": 100, "replications": 200, "seed": 1, "sharing": "orders"}


def rows() -> list[Row]:
    """Each study's known result, beside ours."""
    return [*_correlated_demand(), *_moving_averages(), *_wandering_demand(), _firm_horizons()]


def serial(demand: Table, lead_times: list[int], **defaults: object) -> Table:
    """Stages 1, 2, ... from the market upwards. The last buys from one who is never short."""
    stages = [str(number + 1) for number in range(len(lead_times))]
    links: Table = {
        stage: {"to": stage, "items": ["x"], "lead_time": days}
        for stage, days in zip(stages, lead_times, strict=True)
    }
    for customer, supplier in pairwise(stages):
        links[customer]["from"] = supplier
    return {
        "format": 2,
        "run": _RUN,
        "defaults": defaults,
        "markets": {"town": {"at": "1", "item": "x", "demand": demand}},
        "plants": {stage: {} for stage in stages},
        "links": links,
    }


def _correlated_demand() -> list[Row]:
    demand = {"law": "normal", "mean": 2000, "sd": 70.014, "rho": 0.7}
    chain = serial(demand, [10, 6], risk=1 / 26, holding_cost=1, backlog_cost=25)
    last_order = {"plants.2.forecast": {"method": "autoregressive", "rho": 0.7}}
    learnt = "The maker is told no law, and learning it costs a few per cent."
    cases: list[tuple[str, Table, str, str]] = [
        ("from the last order alone", last_order, "1,143.3", learnt),
        ("told the law and the demand", {"run.sharing": "planning-bom"}, "879.9", "Exact."),
        ("under `demand`", {"run.sharing": "demand"}, "879.9", learnt),
        (
            "under `orders`",
            {},
            "879.9",
            "Past orders tell as much as shared demand does (Raghunathan 2001).",
        ),
    ]
    found = []
    for case, settings, known, note in cases:
        cost = measured(chain, settings).loc["2", "x", "cost"]
        ours = f"{cost['mean']:,.0f} ({cost.ci_low:,.0f} to {cost.ci_high:,.0f})"
        found.append(Row(f"Lee, So and Tang (2000), the maker's cost, {case}", ours, known, note))
    return found


def _moving_averages() -> list[Row]:
    average = {"method": "moving-average", "window": 19}
    demand = {"law": "normal", "mean": 2000, "sd": 100}
    chain = serial(demand, [4, 5, 5, 5], risk=0.5, forecast=average, sizing="textbook")
    known = {"orders": "1.665, 2.993, 5.718, 11.430", "demand": "1.665, 2.607, 3.825, 5.321"}
    found = []
    for scheme, figures in known.items():
        summary = measured(chain, {"run.sharing": scheme})["mean"]
        ours = ", ".join(f"{summary[stage, 'x', 'bullwhip']:.3f}" for stage in "1234")
        case = f"Bullwhip of four stages, a moving average of 19 and windows of 5, under `{scheme}`"
        found.append(Row(case, ours, figures, "After Chen, Drezner, Ryan and Simchi-Levi (2000)."))
    return found


def _wandering_demand() -> list[Row]:
    demand = {"law": "normal", "mean": 2000, "sd": 20, "alpha": 0.3}
    smoothing = {"method": "smoothing", "gamma": 0.3}
    found = []
    for case, forecast in ("whose law is known", None), ("smoothed with 0.3", smoothing):
        shop = serial(demand, [3], risk=0.05, **({"forecast": forecast} if forecast else {}))
        trace = run(shop, trace=200, workers=1).trace.query("period > 100")
        net = trace["stock"] - trace["backlog"]
        found.append(
            Row(
                f"Graves (1999), net stock's sd and mean at 5%, on IMA demand {case}",
                f"{net.std():.2f}, {net.mean():.1f}",
                "59.53, 97.9",
                "Learning the errors adds a little." if forecast else "Levels are rounded up.",
            )
        )
    return found


def _firm_horizons() -> Row:
    shop = serial({"law": "poisson", "mean": 5}, [4], risk=0.1, holding_cost=1, backlog_cost=9)
    costs = (
        measured(shop, {"markets.town.firm_horizon": days}).loc[("1", "x", "cost"), "mean"]
        for days in range(6)
    )
    return Row(
        "Cost with Poisson 5, a lead time of 4, and 0 to 5 firm days",
        ", ".join(f"{cost:.3f}" for cost in costs),
        "9.151, 8.186, 7.123, 5.869, 4.221, 0",
        "A firm day is worth a day less of lead time.",
    )
