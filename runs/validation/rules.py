"""The published rules and the production cycles, inside running agents."""

from ...agents.rules.published import percentage_risk
from ..studies.explanation import explain
from ..studies.planning import plan
from .networks import ENGINES, Table, bought, made, measured
from .row import Row

# Share, production time and launch day: table 3 of Camisullis and Giard (2008).
_CYCLE = {
    "E1": (0.5446, 2, 1),
    "E2": (0.1329, 1, 4),
    "E3": (0.0358, 1, 4),
    "E4": (0.2151, 1, 3),
    "E5": (0.0513, 1, 4),
    "E6": (0.0203, 1, 4),
}


def rows() -> list[Row]:
    """What each rule achieves in a run, beside what is expected of it."""
    return [*_savings(), *_percentage(), *_loads(), *_out_of_step()]


def mixed_case(policy: str) -> Table:
    """The example of Camisullis, Giard and Mendy-Bilek (2011), section 2.2.2."""
    return bought({"lead_time": 11}, {"review": 6, "firm_horizon": 13, "policy": policy})


def percentage_case() -> Table:
    """A line whose engines have a safety stock of 10% of their demand."""
    scenario = bought({"lead_time": 2, "items": list(ENGINES)})
    line = {"volume": 962, "stations": {"engine": ENGINES}}
    policy = {"rule": "percentage", "percent": 10}
    return scenario | {"lines": {"line": line}, "defaults": {"policy": policy}}


def cycle_case(decide: str) -> Table:
    """A plant that makes its engines in a five-day cycle. `decide` is that cycle's key."""
    scenario = bought({"from": "plant", "lead_time": 2, "items": list(_CYCLE)})
    shares = {engine: share for engine, (share, _, _) in _CYCLE.items()}
    makes = {engine: {"time": time, "launch_day": day} for engine, (_, time, day) in _CYCLE.items()}
    return scenario | {
        "defaults": {},
        "lines": {"line": {"volume": 962, "firm_horizon": 5, "stations": {"engine": shares}}},
        "plants": {"plant": {"makes": makes, "cycle": {"length": 5, "decide": decide}}},
    }


def out_of_step_case(time: int, policy: str) -> Table:
    """A five-day cycle, and a customer who orders every four days."""
    plant = {"cycle": {"length": 5}, "policy": policy, "risk": 0.0001}
    return made({"time": time}, plant, line={"review": 4})


def _savings() -> list[Row]:
    notes = {
        "cover": "It uses all 13 firm days.",
        "mixed-order": "Equation 4 uses 5 of them.",
        "call-off": "Relation 5 uses none, unless the whole window is firm.",
    }
    found = []
    for policy, note in notes.items():
        safety_stock = plan(mixed_case(policy))["safety_stock"].iloc[0]
        risk = measured(mixed_case(policy)).loc[("line", "M1", "cycle_risk"), "mean"]
        case = f"`{policy}` with review 6, lead time 11 and 13 firm days: cycles short"
        found.append(
            Row(case, f"{risk:.2%}, with a safety stock of {safety_stock:.0f}", "1%", note)
        )
    return found


def _percentage() -> list[Row]:
    risks = measured(percentage_case()).xs(("line", "cycle_risk"), level=(0, 2))["mean"]
    exact = percentage_risk(962, list(ENGINES.values()), days=3, margin=0.1)
    return [
        Row(
            "Safety stock of 10% of three days' demand: days short of M1 to M6",
            ", ".join(f"{risks[engine]:.1%}" for engine in ENGINES),
            ", ".join(f"{risk:.1%}" for risk in exact),
            "Beside the binomial law. The shares are 54, 13, 4, 22, 5 and 2%.",
        )
    ]


def _loads() -> list[Row]:
    def load(decide: str) -> str:
        means = measured(cycle_case(decide)).loc[("plant", "*"), "mean"]
        return f"mean {means['load']:,.0f}, variance {means['load_variance']:,.0f}"

    # Launches cover different days: four count only E1 or all but it, and two E1 and E4 likewise.
    first, two = _CYCLE["E1"][0], _CYCLE["E1"][0] + _CYCLE["E4"][0]
    variance = 962 * (4 * first * (1 - first) + 2 * two * (1 - two))
    return [
        Row(
            "Six engines on a five-day cycle, rule 1: a cycle's load",
            load("at-launch"),
            f"mean 4,810, variance {variance:,.0f}",
            "Beside the multinomial law. Table 4 shows loads from 4,649 to 4,819.",
        ),
        Row("The same under rule 2", load("at-start"), "mean 4,810, variance 0"),
    ]


def _out_of_step() -> list[Row]:
    def levels(time: int, policy: str) -> str:
        reviews = explain(out_of_step_case(time, policy), "plant/M1").reviews
        return " or ".join(f"{level:,.0f}" for level in sorted(set(reviews["level"])))

    return [
        Row(
            f"A five-day cycle, orders every 4 days, production in {time} days: levels",
            levels(time, "order-up-to"),
            printed,
            "Under `order-up-to`. `cover` also uses what the customer has consumed since its "
            f"last order, and needs {levels(time, 'cover')}.",
        )
        for time, printed in ((5, "4,318 or 6,433"), (2, "2,193 or 4,318"))
    ]
