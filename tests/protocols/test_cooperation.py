"""Partners who are silent, deaf, mistaken or hard to hear."""

import json

import numpy as np
import pandas as pd
import pytest
from chains import measured, traced
from scenario_files import RAMP_UP, THREE_TIERS

import tierflow
from tierflow import Model

ENGINE_WORKS, ENGINES = "plants.engine-works.cooperation", "links.engines.cooperation"
FRANK = {ENGINE_WORKS: {}}


def silent_plant(settings=None):
    return traced("silent-plant", "planning-bom", settings, periods=80)


def said(settings, sender, kind, scenario=THREE_TIERS):
    settings = {"run.periods": 130, **settings}
    messages = tierflow.run(scenario, replications=1, set=settings).messages
    chosen = messages[(messages["sender"] == sender) & (messages["kind"] == kind)]
    return [json.loads(content) for content in chosen["content"]]


def test_a_silent_plant_changes_orders_only_upstream_of_it():
    differs = silent_plant()["ordered"] != silent_plant(FRANK)["ordered"]
    assert set(differs[differs].index.get_level_values("site")) == {"piston-works", "foundry"}


def test_the_tiers_behind_a_silent_plant_are_back_on_their_own_forecasts():
    only_orders = {f"links.{name}.sharing": "orders" for name in ("pistons", "piston-castings")}
    pd.testing.assert_frame_equal(silent_plant(), silent_plant(FRANK | only_orders))


def test_a_shared_supplier_forecasts_only_the_silent_plants_part():
    forecast = 600 * (0.7 * 3 + 0.3 * 4)
    textbook = {"defaults.sizing": "textbook"}
    for order in silent_plant(textbook).loc["piston-works", "casting"]["ordered"].loc[:55]:
        forecast += 0.1 * (order - forecast)
    gearboxes = 2 * 800 * 1.4  # two days that are not firm, at the volume announced for day 60
    plan = tierflow.plan("silent-plant", day=55, set=textbook)
    mean = plan.loc[("foundry", "casting"), "mean"]
    assert mean == pytest.approx(gearboxes + 3 * forecast)


def test_a_plant_that_does_not_heed_orders_as_if_it_had_been_told_nothing():
    deaf = traced(THREE_TIERS, "planning-bom", {ENGINE_WORKS: {"heeds": False}})
    untold = traced(THREE_TIERS, "orders")
    pd.testing.assert_series_equal(*(d.loc["engine-works", "ordered"] for d in (deaf, untold)))


def test_it_still_relays_what_it_heard():
    deaf = {ENGINE_WORKS: {"heeds": False}}
    plans = [said(settings, "engine-works", "planning-bom", RAMP_UP) for settings in (deaf, {})]
    assert plans[0] == plans[1]
    assert plans[0][-1]["P2"]["last_mean"] == pytest.approx(962 * 0.26 * 4)


@pytest.mark.parametrize("error", [-2, 3])
def test_a_misreported_lag_moves_the_suppliers_ramp_up_by_as_many_days(error):
    def first_day_of_the_ramp(settings):
        launches = traced(RAMP_UP, "planning-bom", settings, periods=110).loc["foundry", "H2"]
        return launches.index[launches["ordered"] > 1.4 * 605 * 0.28 * 4][0]

    misreported = first_day_of_the_ramp({ENGINE_WORKS: {"lag_error": error}})
    assert misreported == first_day_of_the_ramp({}) - error


def test_a_schedule_two_days_late_is_a_firm_horizon_two_days_shorter():
    late = traced(THREE_TIERS, "planning-bom", {ENGINES: {"delay": 2}}, periods=60)
    short = traced(THREE_TIERS, "planning-bom", {"lines.assembly.firm_horizon": 4}, periods=60)
    pd.testing.assert_frame_equal(late.query("period > 30"), short.query("period > 30"))


@pytest.mark.parametrize("scheme", ["planning-bom", "leader"])
@pytest.mark.parametrize("link", [{}, {"order_delay": 1}], ids=str)
def test_once_lost_signals_have_come_the_receiver_knows_what_it_would_have(scheme, link):
    settings = {f"links.engines.{key}": value for key, value in link.items()}
    settings |= {"lines.assembly.revisions": {"share": 0.2, "notice": 4}}
    lossy, perfect = (
        Model(RAMP_UP, sharing=scheme, replications=1, trace=0, set=settings | faults)
        for faults in ({ENGINES: {"loss": 0.5}}, {})
    )
    agreed = []
    for _ in range(110):
        lossy.step(), perfect.step()
        heard, full = (
            model.sites["engine-works"].sales[0].accounts[0] for model in (lossy, perfect)
        )
        is_current = heard.requirements[0].terms[0].horizon == full.requirements[0].terms[0].horizon
        covers = [model.sites["engine-works"].groups[0].cover() for model in (lossy, perfect)]
        agreed.append(is_current)
        if is_current:
            np.testing.assert_allclose(*covers)
    assert 0.35 < np.mean(agreed) < 0.65


def test_with_every_signal_lost_the_supplier_keeps_to_the_law_that_it_knew():
    risks = measured(THREE_TIERS, "planning-bom", {ENGINES: {"loss": 1}, "run.periods": 120})
    assert risks["stockout_risk"].max() < 0.025


def test_an_inflated_signal_is_larger_and_the_orders_are_not():
    inflated = {ENGINES: {"inflation": 0.25}}
    (plan,) = said(inflated, "assembly", "planning-bom")
    assert plan["M1"]["first_mean"] == pytest.approx(1.25 * 962 * 0.54)
    assert said(inflated, "assembly", "firm-order") == said({}, "assembly", "firm-order")


def test_inflation_raises_the_suppliers_stock_once_and_does_not_pile_up():
    days = traced(THREE_TIERS, "planning-bom", {ENGINES: {"inflation": 0.25}}, periods=100)
    engines = days.loc["engine-works", "M1"]
    assert engines["stock"][20:].mean() == pytest.approx(0.25 * 962 * 0.54, rel=0.02)


def test_noise_is_an_unbiased_factor_with_the_given_sd():
    def firm(settings):
        schedules = said(settings, "assembly", "schedule")
        return np.array([list(day.values()) for each in schedules for _, day in each["added"]])

    factors = firm({ENGINES: {"noise": 0.1}}) / firm({})
    assert factors.mean() == pytest.approx(1, abs=0.012)
    assert factors.std() == pytest.approx(0.1, rel=0.1)


@pytest.mark.parametrize("faults", [{"loss": 0.4}, {"noise": 0.2}], ids=str)
def test_random_faults_differ_by_replication_and_leave_demand_alone(faults):
    settings = {"run.periods": 20, "run.warmup": 0}
    faulty, perfect = (
        tierflow.run(THREE_TIERS, replications=2, trace=2, set=settings | more).trace
        for more in ({ENGINES: faults}, {})
    )
    at_line = perfect["site"] == "assembly"
    assert faulty["demand"][at_line].tolist() == perfect["demand"][at_line].tolist()
    errors = (faulty["ordered"] - perfect["ordered"]).groupby(perfect["replication"]).agg(tuple)
    assert any(errors[0]) and errors[0] != errors[1]


def test_a_model_of_several_replications_refuses_lost_signals():
    with pytest.raises(tierflow.InputError, match="one replication"):
        Model(THREE_TIERS, replications=2, set={ENGINES: {"loss": 0.3}})


def test_a_links_own_cooperation_overrides_its_customers():
    mended = {"links.pistons.cooperation": {"relays": True}}
    pd.testing.assert_frame_equal(silent_plant(mended), silent_plant(FRANK))
