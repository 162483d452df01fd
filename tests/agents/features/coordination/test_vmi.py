import pandas as pd
import pytest
from chains import measured, traced
from random_networks import POLICIES
from scenario_files import SCENARIOS, THREE_TIERS

import tierflow

FOUR_STAGES = SCENARIOS / "four-stages.toml"


def shop(policy="cover", review=1, **link):
    return {
        "format": 1,
        "run": {"periods": 220, "warmup": 20},
        "defaults": {"risk": 0.05},
        "markets": {"town": {"at": "shop", "item": "tin", "demand": {"law": "poisson", "mean": 9}}},
        "plants": {
            "shop": {"policy": policy, "review": review},
            "works": {"makes": {"tin": {"time": 2, "uses": {"sheet": 1}}}},
        },
        "links": {
            "van": {"from": "works", "to": "shop", "items": ["tin"], "lead_time": 2, **link},
            "mill": {"to": "works", "items": ["sheet"], "lead_time": 1},
        },
    }


def test_the_customer_sends_reports_and_the_supplier_answers_with_deliveries():
    messages = tierflow.run(shop(), "vmi", replications=1).messages
    counts = messages.groupby(["sender", "receiver", "kind"]).size().to_dict()
    assert counts == {
        ("shop", "works", "stock-report"): 220,
        ("works", "shop", "delivery"): 220,
        ("works", "(outside)", "firm-order"): 220,
    }


@pytest.mark.parametrize("policy", [p for p in POLICIES if "lots" not in str(p)], ids=str)
def test_a_supplier_with_ample_stock_delivers_what_the_policy_would_have_ordered(policy):
    scenario = shop(policy, review=2, container=4, capacity=40, order_delay=1)
    ample = {"plants.works.initial": 10_000}
    managed, ordered = (traced(scenario, s, ample).loc["shop"] for s in ("vmi", "orders"))
    pd.testing.assert_frame_equal(managed, ordered)


def test_the_first_supplier_has_the_bullwhip_of_shared_demand():
    """Chen, Drezner, Ryan and Simchi-Levi (2000): 1 + 2L/p + 2L²/p², with L = 4 and p = 10."""
    bullwhip = measured(FOUR_STAGES, "vmi", {"run.periods": 500})["bullwhip"]
    assert bullwhip["wholesaler", "crate"] == pytest.approx(2.12, rel=0.03)
    assert 3.88 < bullwhip["factory", "crate"] < 6.33


def test_a_vendor_foresees_its_weekly_deliveries():
    managed, told, ordered = (measured(shop(review=5), s) for s in ("vmi", "demand", "orders"))
    works = "works", "tin"
    assert managed.loc["works", "stockout_risk"].max() < 0.06 < told.loc[works, "stockout_risk"]
    assert managed.loc[("works", "*"), "stock"] < ordered.loc[("works", "*"), "stock"] / 2


@pytest.mark.parametrize("faults", [{"delay": 3}, {"loss": 0.5}], ids=str)
def test_an_old_report_is_not_served_twice(faults):
    days = traced(shop({"rule": "base-stock", "level": 50}, cooperation=faults), "vmi", periods=200)
    lead = (days.loc["shop", "ordered"] - days.loc["shop", "demand"]).cumsum()
    assert lead.abs().max() < 45  # five days of demand, however long the run


def test_a_silent_customer_goes_on_ordering():
    scenario = shop(cooperation={"relays": False})
    pd.testing.assert_frame_equal(traced(scenario, "vmi"), traced(scenario, "orders"))


def test_an_item_with_two_suppliers_is_refused_until_its_links_have_another_scheme():
    scenario = shop()
    scenario["links"]["spot"] = {"to": "shop", "items": ["tin"], "lead_time": 1}
    with pytest.raises(tierflow.InputError, match=r"links\.van.*several suppliers.*`sharing`"):
        tierflow.check(scenario, {"run.sharing": "vmi"})
    tierflow.check(scenario, {"run.sharing": "vmi", "links.van.sharing": "demand"})


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"links.engines.container": 6, "links.engines.constant_size": True}, "constant size"),
        ({"plants.engine-works.policy": "lots", "defaults.holding_cost": 1}, 'policy "lots"'),
    ],
)
def test_what_only_the_customer_can_decide_is_refused(settings, cause):
    with pytest.raises(tierflow.InputError, match=cause):
        tierflow.check(THREE_TIERS, {"run.sharing": "vmi", **settings})
