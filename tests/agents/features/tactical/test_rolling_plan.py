from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from tierflow.agents.features.tactical.forecast import roll_forecast
from tierflow.agents.features.tactical.infeasibility import InfeasiblePlan
from tierflow.agents.features.tactical.parameters import TacticalParameters
from tierflow.agents.features.tactical.planner import RollingPlanner
from tierflow.agents.features.tactical.programme import POLICIES
from tierflow.agents.features.tactical.service import service
from tierflow.network.errors import InputError

FORECAST = np.array([65, 20, 30, 30, 15, 20, 20, 20, 60, 90, 75, 55.0])
PAPER = TacticalParameters(
    holding_cost=20,
    backlog_cost=60,
    supply_cost=200,
    raw_holding_cost=10,
    wage=1600,
    hiring_cost=400,
    layoff_cost=500,
    overtime_cost=15,
    expedite_cost=[60, 30],
    cancel_cost=[60, 30],
    capacity=200,
    storage=400,
    units_per_worker=8,
    units_per_overtime_hour=1 / 20,
    overtime_per_worker=20,
    workers=5,
    end_workers=5,
)
SMALL = TacticalParameters(
    horizon=4,
    holding_cost=2,
    backlog_cost=9,
    raw_holding_cost=1,
    expedite_cost=[20, 3],
    cancel_cost=[5],
)


def first_plan(parameters, forecast, stock=0, backlog=0, raw_stock=0):
    return RollingPlanner(parameters, "free", 1).replan(forecast, stock, backlog, raw_stock)


def after_news(policy, forecast, parameters=SMALL):
    """The second plan, when the first was to buy 10 in each period but its last."""
    planner = RollingPlanner(parameters, policy, 1)
    planner.replan([10] * 4, 0, 0, 10)
    return planner.replan(forecast, 0, 0, 10)


def test_the_first_plan_of_the_paper_costs_224_956():
    assert first_plan(PAPER, FORECAST).horizon_cost == pytest.approx(224_956.25, abs=1e-4)


def test_the_rolling_forecast_is_that_of_the_papers_table_1():
    rows = [FORECAST]
    for demand in [62, 35, 38, 29, 26, 34, 45, 38, 51]:
        rows.append(roll_forecast(rows[-1], demand, 0.3))
    assert rows[1].round().tolist() == [33, 31, 30, 20, 20, 20, 20, 48, 77, 76, 61, 64]
    assert rows[4].round().tolist() == [27, 24, 22, 21, 30, 48, 62, 65, 65, 54, 42, 36]
    assert rows[9].round().tolist() == [38, 41, 48, 54, 57, 55, 50, 43, 36, 31, 30, 30]


def test_service_is_the_share_delivered_of_what_was_due():
    assert service(np.array([40.0, 40, 0]), np.array([10.0, 0, 0])).tolist() == [0.75, 1, 1]


def test_raw_material_comes_a_period_before_it_is_used():
    plan = first_plan(replace(SMALL, raw_per_unit=2), [10, 20, 30, 40])
    assert plan.production[:, 0].tolist() == [0, 30, 30, 40]
    assert plan.supply[:, 0].tolist() == [60, 60, 80, 0]


def test_stock_is_built_ahead_of_a_shutdown_in_the_period_where_it_falls():
    planner = RollingPlanner(replace(SMALL, capacity=[99, 99, 99, 0, 99]), "free", 1)
    assert planner.replan([10] * 4, 0, 0, 10).production[:, 0].tolist() == [10, 10, 20, 0]
    assert planner.replan([10] * 4, 0, 0, 10).production[:, 0].tolist() == [10, 20, 0, 10]


def test_a_free_plan_follows_the_news_and_pays_for_it():
    plan = after_news("free", [10, 14, 12, 10])
    assert plan.supply[:, 0].tolist() == [14, 12, 10, 0]
    assert (plan.costs["change"], plan.changes) == (4 * 20 + 2 * 3, 1)


def test_a_reference_plan_accepts_a_backlog_that_is_cheaper_than_the_change():
    plan = after_news("reference", [10, 14, 10, 10])
    assert plan.supply[:, 0].tolist() == [10, 14, 10, 0]
    assert (plan.costs["change"], plan.changes) == (4 * 3, 0)


def test_a_frozen_plan_changes_only_past_the_fence():
    plan = after_news("frozen", [10, 14, 12, 10])
    assert plan.supply[:, 0].tolist() == [10, 10, 16, 0]
    assert (plan.costs["change"], plan.changes) == (0, 0)


def test_a_cancellation_is_charged_at_its_own_price():
    assert after_news("free", [10, 7, 4, 10]).costs["change"] == 3 * 5


def test_labour_costs_are_given_by_kind():
    parameters = replace(PAPER, horizon=2, backlog_cost=1e4, hiring_cost=2000, end_workers=None)
    costs = first_plan(parameters, [54, 48], raw_stock=54).costs
    # Six workers make 48, and 6 more in all the overtime that they may work.
    expected = {"wages": 6 * 1600, "hiring": 2000, "overtime": 120 * 15, "supply": 48 * 200}
    assert {kind: cost[0] for kind, cost in costs.items() if cost} == pytest.approx(expected)


def test_stock_beyond_the_whole_forecast_is_no_fault():
    assert not first_plan(SMALL, [10] * 4, stock=100).production.any()


def least_cost(p, forecast, stock, raw_stock):
    """The paper's equations 1 to 10 again, written on running totals."""
    n = len(forecast)
    made, bought, hired, fired, hours, owed = np.eye(6 * n).reshape(6, n, -1)
    held, held_0 = made.cumsum(0) + owed, stock - np.cumsum(forecast)
    raw, staff = (bought - made).cumsum(0), (hired - fired).cumsum(0)
    limits = [
        (-held, held_0),
        (bought - raw, raw_stock),
        (made, np.array(p.capacity)),
        (made - 8 * staff - hours / 20, 8 * 5),
        (hours - 20 * staff, 20 * 5),
        (held + raw, p.storage - raw_stock - held_0),
    ]
    cost = np.array(p.holding_cost) @ held + np.array(p.supply_cost) @ bought
    cost += (60 * owed + 10 * raw + 1600 * staff + 400 * hired + 500 * fired + 15 * hours).sum(0)
    bounds = np.concatenate([np.broadcast_to(bound, n) for _, bound in limits])
    best = linprog(
        cost, np.vstack([row for row, _ in limits]), bounds, [owed[-1], staff[-1]], [0, 0]
    )
    if best.status:
        return None
    return best.fun + held_0 @ p.holding_cost + n * (10 * raw_stock + 1600 * 5)


def five(low, high):
    return st.lists(st.integers(low, high), min_size=5, max_size=5)


@given(
    five(0, 80), five(0, 150), five(0, 40), five(100, 300), st.integers(0, 60), st.integers(40, 200)
)
def test_the_plan_costs_what_another_formulation_finds(
    forecast, capacity, holding, price, opening, storage
):
    parameters = replace(
        PAPER,
        horizon=5,
        capacity=capacity,
        holding_cost=holding,
        supply_cost=price,
        storage=storage,
    )
    if (least := least_cost(parameters, forecast, opening, opening)) is None:
        with pytest.raises(InfeasiblePlan):
            first_plan(parameters, forecast, opening, 0, opening)
    else:
        plan = first_plan(parameters, forecast, opening, 0, opening)
        assert plan.horizon_cost == pytest.approx(least)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    "parameters", [PAPER, TacticalParameters(backlog_cost=1)], ids=["paper", "ties"]
)
def test_a_replication_has_the_same_bits_alone_and_in_any_company(parameters, policy):
    rng = np.random.default_rng(0)
    forecasts, states = rng.uniform(10, 70, (4, 12, 9)), rng.uniform(0, 30, (4, 3, 9))

    def results(columns):
        planner = RollingPlanner(parameters, policy, len(columns))
        rows = []
        for forecast, state in zip(forecasts, states, strict=True):
            plan = planner.replan(forecast[:, columns], *state[:, columns])
            rows += [*plan.production, *plan.supply, *plan.costs.values(), plan.horizon_cost]
        return np.array(rows)

    everyone = results(list(range(9)))
    for columns in [8, 7, 6, 5, 4, 3, 2, 1, 0], [5], [7, 2, 7]:
        assert results(columns).tobytes() == everyone[:, columns].tobytes()


@pytest.mark.parametrize(
    ("changes", "limit", "period", "words"),
    [
        ({"capacity": 8}, "capacity", 4, "8 units short"),
        ({"storage": 6}, "storage", 4, "12 units short"),
        ({"storage": [50, 50, 50, 5], "end_stock": 9}, "storage", 4, "end_stock"),
        ({"units_per_worker": 0}, "units_per_worker", 4, "40 units short"),
    ],
)
def test_an_infeasible_plan_names_the_period_and_the_limit(changes, limit, period, words):
    with pytest.raises(InfeasiblePlan, match=f"^{limit}: .* period {period},.*{words}"):
        first_plan(replace(SMALL, **changes), [10] * 4, raw_stock=10)


def test_an_overflow_is_placed_in_its_period_and_replication():
    planner = RollingPlanner(replace(SMALL, storage=[99, 50, 99, 99]), "free", 2)
    with pytest.raises(InfeasiblePlan, match="70 units must be stored") as raised:
        planner.replan([10] * 4, [0, 90], 0, 0)
    assert (raised.value.limit, raised.value.period, raised.value.column) == ("storage", 2, 1)


def test_a_fence_that_leaves_demand_unmet_is_named():
    with pytest.raises(InfeasiblePlan, match=r"^fence: .* period 5,.* 10 units short"):
        after_news("frozen", [10] * 4, replace(SMALL, fence=3))


@pytest.mark.parametrize(
    "wrong", [{"wage": -1}, {"capacity": [1, np.nan]}, {"wage": []}, {"horizon": 1}]
)
def test_a_bad_parameter_is_refused_by_name(wrong):
    with pytest.raises(InputError, match=f"^{next(iter(wrong))}"):
        TacticalParameters(**wrong)


@pytest.mark.parametrize("scale", [1e-2, 1e3, 1e7])
def test_a_plant_of_any_size_has_the_same_plan_in_proportion(scale):
    sized = ["capacity", "storage", "units_per_worker", "overtime_per_worker"]
    sized += ["wage", "hiring_cost", "layoff_cost"]
    parameters = replace(PAPER, **{name: scale * getattr(PAPER, name) for name in sized})
    cost = first_plan(parameters, scale * FORECAST).horizon_cost
    assert cost == pytest.approx(scale * 224_956.25)
