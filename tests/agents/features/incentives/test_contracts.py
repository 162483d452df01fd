"""What owners pay each other, against sums by hand and the exact game."""

import copy

import numpy as np
import pytest
from factories import chains
from hypothesis import given, settings
from hypothesis import strategies as st
from random_networks import scenarios, sign_contracts
from shops import base_stock, constant, link, market, network, replay
from two_stage_game import ALIGNING, CONTRACT, GAME, costs

import tierflow
from tierflow import InputError, Model, TierflowWarning

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")

PARTS = ["late_payment", "holding_payment", "backlog_payment", "deviation_payment"]


def metrics_of(scenario, **options):
    model = Model(scenario, trace=0, **options)
    model.run_model()
    return model.metrics().astype({"site": str, "item": str}).groupby(["site", "item"]).mean()


def pair(demand, contract, periods=40, firm_horizon=0, sharing="planning-bom", **keys):
    return network(
        periods,
        warmup=10,
        sharing=sharing,
        markets={"town": market("shop", demand, firm_horizon=firm_horizon)},
        plants={"shop": {}, "works": {"makes": {"A": {"time": 6}}}},
        links={"road": link("shop", 1, "works", contract=contract, **keys)},
    ) | {"format": 2}


def charged(scenario, **options):
    return metrics_of(scenario, **options).loc[("works", "*"), "deviation_payment"]


@pytest.mark.parametrize(
    ("levels", "terms", "published"),
    [
        ((18, 25), {"backlog_share": 0.9}, (2.4561, 17.0262)),
        ((21, 24), {"backlog_share": 0.7}, (4.5736, 7.9295)),
        ((24, 22), {"backlog_share": 0.5}, (6.0138, 3.6278)),
        ((26, 21), ALIGNING, (3.4998, 5.6754)),
    ],
)
def test_each_owner_has_its_exact_cost_in_the_two_stage_game(levels, terms, published):
    assert costs(levels, **terms) == pytest.approx(published, abs=1e-4)
    changed = {"plants.retailer.policy.level": levels[0], "plants.supplier.policy.level": levels[1]}
    found = tierflow.run(GAME, set=changed | {CONTRACT: terms}, replications=1000, trace=0)
    rows = found.owner_costs
    errors = (rows["cost_ci_high"] - rows["cost_ci_low"]) / 4
    assert (abs(rows["cost"] - published) < 3.5 * errors).all()
    assert (errors < 0.005 * rows["cost"]).all()


def two_shops(**works):
    """The works is empty for the three days in which east orders 4, 0, 0 and west 6, 2, 0."""
    contracts = {"east": {"late_penalty": 3}, "west": {"late_penalty": 1, "backlog_share": 0.5}}
    return network(
        4,
        markets={
            "e": market("east", replay([4, 0, 0, 0])),
            "w": market("west", replay([6, 2, 0, 0])),
        },
        plants={
            "east": base_stock(0, initial=0),
            "west": base_stock(0, initial=0, backlog_cost=2),
            "works": base_stock(0, initial=0, makes={"A": {"time": 9}}, **works),
        },
        links={name: link(name, 0, "works", contract=each) for name, each in contracts.items()},
    )


def test_a_supplier_pays_each_customer_for_what_it_owes_that_one():
    found = metrics_of(two_shops()).xs("*", level="item") * 4
    assert found.loc["east", "late_payment"] == 3 * (4 + 4 + 4)
    assert found.loc["west", "late_payment"] == 6 + 8 + 8
    assert found.loc["west", "backlog_payment"] == 0.5 * 2 * (6 + 8 + 8 + 8)
    assert found.loc["works", "cost"] == 36 + 22 + 30 == -found.loc["works", "payment"]
    assert found.loc["*", "cost"] == 2 * 30


def test_a_supplier_cannot_escape_the_penalty_by_cancelling():
    """East orders its 4 again on each of three days, and each time they are cancelled."""
    assert metrics_of(two_shops(lost_sales=True)).loc[("east", "*"), "late_payment"] * 4 == 3 * 12


def test_the_share_of_backlog_costs_covers_lost_sales():
    scenario = pair(constant(10), {"backlog_share": 0.25})
    scenario["plants"]["shop"] = base_stock(0, lost_sales=True, lost_sale_cost=2)
    assert metrics_of(scenario).loc[("shop", "*"), "payment"] == 0.25 * 2 * 10


@pytest.mark.parametrize("keys", [{}, {"order_delay": 2}, {"due": 4}, {"container": 7}])
@pytest.mark.parametrize("sharing", ["schedule", "planning-bom", "planning-bom-no-lag"])
def test_an_overstatement_is_charged_by_the_unit_and_a_true_schedule_is_free(sharing, keys):
    def charge(inflation):
        faults = {"inflation": inflation, "heeds": False}
        terms = {"deviation_charge": 2}
        return charged(pair(constant(20), terms, 45, 12, sharing, cooperation=faults, **keys))

    assert (charge(0), charge(0.25)) == pytest.approx((0, 2 * 0.25 * 20))


@pytest.mark.parametrize("factor", [0.5, 1, 1.5])
def test_a_periodic_forecast_is_charged_for_too_little_as_for_too_much(factor):
    scheme = {"scheme": "two-level", "forecast_factor": factor}
    found = charged(pair(constant(20), {"deviation_charge": 1}, sharing=scheme))
    assert found == pytest.approx(abs(factor - 1) * 20)


@pytest.mark.parametrize(("firm_horizon", "notice"), [(0, 1), (6, 5)])
def test_an_order_that_was_not_yet_firm_is_charged_its_distance_from_the_mean(firm_horizon, notice):
    terms = {"deviation_charge": 1, "deviation_notice": notice}
    results = tierflow.run(pair({"law": "poisson", "mean": 20}, terms, 60, firm_horizon))
    orders = results.trace.query("site == 'shop' and period > 10")["ordered"]
    found = results.mean("deviation_payment").loc[("works", "*")].item()
    assert found == pytest.approx((orders - 20).abs().mean())


@pytest.mark.parametrize("sharing", ["orders", "demand", "schedule", "vmi", "central"])
def test_nothing_is_charged_where_no_order_is_announced(sharing):
    demand, terms = {"law": "poisson", "mean": 20}, {"deviation_charge": 1}
    assert charged(pair(demand, terms, sharing=sharing, cooperation={"inflation": 0.5})) == 0


@settings(max_examples=8)
@given(chains())
def test_a_true_plan_through_closed_days_is_free(scenario):
    for each in scenario["links"].values():
        each |= {"contract": {"deviation_charge": 1}} if "from" in each else {}
    assert not metrics_of(scenario, sharing="planning-bom").get("payment", np.zeros(1)).any()


@settings(max_examples=15)
@given(scenarios(), st.data())
def test_payments_cancel_and_change_nothing_but_who_bears_the_cost(scenario, data):
    sign_contracts(data.draw, scenario)
    bare = copy.deepcopy(scenario)
    for each in bare["links"].values():
        each.pop("contract", None)
    found, usual = (tierflow.run(each, trace=0).replications for each in (scenario, bare))
    paid = found.reindex(columns=["payment", *PARTS]).fillna(0)
    for rows in (found["item"] != "*", (found["item"] == "*") & (found["site"] != "*")):
        assert np.allclose(paid[rows].groupby(found["replication"]).sum(), 0, atol=1e-9)
    assert not paid[found["site"] == "*"].any(axis=None)
    assert np.allclose(paid["payment"], paid[PARTS].sum(axis=1))
    assert np.allclose(found["cost"] + paid["payment"], usual["cost"], equal_nan=True)
    assert found[usual.columns].drop(columns="cost").equals(usual.drop(columns="cost"))


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({f"{CONTRACT}.holding_share": 1.5}, "holding_share: 1.5 is too large. Give 1 or less"),
        ({f"{CONTRACT}.backlog_share": -0.1}, "backlog_share: -0.1 is negative"),
        ({"links.source.contract.late_penalty": 1}, "links.source.contract: .* from outside"),
        ({"plants.supplier.owner": "retailer"}, 'road.contract: would have "retailer" pay itself'),
        (
            {
                "links.air": link(
                    "retailer", 0, "supplier", "crate", contract={"backlog_share": 0.6}
                )
            },
            'air.contract.backlog_share: brings the shares of "crate" at "retailer" to 1.3',
        ),
    ],
)
def test_a_contract_that_cannot_be_is_refused(changed, message):
    with pytest.raises(InputError, match=message):
        tierflow.check(GAME, set=changed)


def test_a_share_of_a_cost_that_is_not_there_is_warned_of():
    with pytest.warns(TierflowWarning, match='never paid, since "retailer" has no backlog_cost'):
        tierflow.check(GAME, set={"plants.retailer.backlog_cost": 0})
