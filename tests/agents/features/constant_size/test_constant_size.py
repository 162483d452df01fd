"""A link that is built to order in containers."""

import numpy as np
import pytest
from scenario_files import CASES

from tierflow import InputError, batches, check, plan, run
from tierflow.runs.validation.networks import ENGINES

CONSTANT = {"links.supply.constant_size": True}
SCENARIO = {
    "format": 1,
    "run": {"periods": 260, "warmup": 20, "replications": 50},
    "defaults": {"risk": 0.01},
    "lines": {"line": {"volume": 120, "firm_horizon": 8, "stations": {"engine": ENGINES}}},
    "plants": {"plant": {"makes": {engine: {"time": 1} for engine in ENGINES}}},
    "links": {
        "supply": {
            "from": "plant",
            "to": "line",
            "items": list(ENGINES),
            "lead_time": 2,
            "container": 6,
        }
    },
}


def orders_and_risks(settings):
    results = run(SCENARIO, set=settings, workers=1)
    orders = results.trace.query("site == 'line' and period > 20")
    assert (orders["ordered"] % 6 == 0).all()
    return orders.groupby("period")["ordered"].sum(), results.mean("cycle_risk").iloc[:, 0]


def test_containers_alone_vary_the_delivery_and_leave_nobody_short():
    deliveries, risks = orders_and_risks({})
    assert deliveries.nunique() > 2
    assert risks.max() == 0
    assert plan(SCENARIO).loc["line", "safety_stock"].max() == 0


def test_a_constant_size_keeps_each_delivery_and_the_risk():
    deliveries, risks = orders_and_risks(CONSTANT)
    assert set(deliveries) == {120}
    assert 0 < risks["line"][list(ENGINES)].max() <= 0.01
    assert risks["plant"].max() == 0


def test_its_safety_stocks_are_those_of_the_batches_command():
    table = batches(ENGINES, batch_size=6, delivery_size=120, risk=0.01, cars=12_000)
    found = plan(SCENARIO, set=CONSTANT).loc["line", "safety_stock"]
    assert found.tolist() == table["safety_stock"].tolist()


BEHIND_A_PLANT = {
    "plants": {"w": {"risk": 0.01}},
    "links.l.to": "w",
    "links.near": {"from": "w", "to": "L", "items": ["A", "B", "C"], "lead_time": 1},
}


@pytest.mark.parametrize(
    ("settings", "site"),
    [
        ({}, "L"),
        ({"lines.L.review": 3}, "L"),
        pytest.param(BEHIND_A_PLANT | {"run.sharing": "planning-bom"}, "w", marks=pytest.mark.long),
        pytest.param(BEHIND_A_PLANT | {"run.sharing": "schedule"}, "w", marks=pytest.mark.long),
    ],
)
def test_stocks_against_rank_changes_and_defects_pool(settings, site):
    """The level is within a unit of the smallest that keeps the promise in a run."""
    trace = run(CASES / "pooling.toml", set=settings, trace=100, workers=1).trace
    cycle = settings.get("lines.L.review", 1)
    for item in "ABC":
        days = trace[(trace["site"] == site) & (trace["item"] == item) & (trace["period"] > 20)]
        net = (days["stock"] - days["backlog"]).to_numpy()
        assert cycle * np.mean(net < 0) <= 0.01 < cycle * np.mean(net < 2)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"lines.line.firm_horizon": 2}, "built to order"),
        ({"links.supply.container": 1}, "needs a `container`"),
        ({"links.supply.capacity": 300}, "no `capacity`"),
        ({"lines.line.policy": "call-off"}, 'the policy "cover"'),
        ({"lines.line.stocks.M2.risk": 0.02}, "the same settings"),
    ],
)
def test_a_link_that_cannot_keep_a_constant_size_is_refused(settings, words):
    with pytest.raises(InputError, match=f"links.supply.constant_size.*{words}"):
        check(SCENARIO, CONSTANT | settings)
