import pandas as pd
import pytest
from chains import measured, traced
from scenario_files import RAMP_UP, SCENARIOS, THREE_TIERS

import tierflow

ENGINE_WORKS = "plants.engine-works.cooperation"


def change(**keys):
    return {"changes": [{"day": 25, "announced": 5, **keys}]}


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"lines.assembly.firm_horizon": 12},
        {"links.engines.order_delay": 1, "links.pistons.due": 4},
        {"links.pistons.container": 200},
        {"links.heads.defects": 0.05},
        {"plants.engine-works.policy": "order-up-to"},
        {"lines.assembly.forecast": "smoothing"},
        {"links.heads.sharing": "planning-bom"},
        {"links.engines.sharing": "planning-bom"},
        change(line="assembly", volume=1200),
        change(link="pistons", lead_time=5),
    ],
    ids=str,
)
def test_with_honest_plants_the_leader_says_what_would_have_come_hop_by_hop(settings):
    """It sees no stock, so the first orders may differ by the rounding of the opening one."""
    led, relayed = (traced(THREE_TIERS, s, settings) for s in ("leader", "planning-bom"))
    pd.testing.assert_frame_equal(led.query("period > 10"), relayed.query("period > 10"))


def test_with_no_line_the_site_at_the_market_leads():
    results = tierflow.run(
        SCENARIOS / "four-stages.toml",
        "leader",
        replications=1,
        set={"run.periods": 3, "run.warmup": 0},
    )
    plans = results.messages.query("kind == 'planning-bom'")
    assert set(plans["sender"]) == {"retailer"}
    assert set(plans["receiver"]) == {"wholesaler", "distributor", "factory"}


def test_plants_report_to_the_line_and_send_each_other_only_orders():
    messages = tierflow.run(RAMP_UP, "leader", replications=1).messages
    from_plants = messages[messages["sender"] != "assembly"]
    assert set(from_plants.query("receiver == 'assembly'")["kind"]) == {"profile"}
    assert set(from_plants.query("receiver != 'assembly'")["kind"]) == {"firm-order"}


def test_a_silent_plant_harms_others_less():
    textbook = {"defaults.sizing": "textbook"}  # the factor of 5 is that rule's
    relayed, led = (measured("silent-plant", each, textbook) for each in ("planning-bom", "leader"))
    assert led["stockout_risk"].max() < 0.02
    assert relayed.loc[("piston-works", "piston"), "stockout_risk"] > 0.05
    assert relayed.loc[("*", "*"), "stock"] > 5 * led.loc[("*", "*"), "stock"]


def test_a_misreported_lag_harms_others_more():
    """Hop by hop the plant's schedule stays true, and only the volume and mix are misdated."""
    settings = {ENGINE_WORKS: {"lag_error": -1}}
    relayed, led = (
        measured("silent-plant", scheme, settings).loc[("assembly", "petrol"), "stockout_risk"]
        for scheme in ("planning-bom", "leader")
    )
    assert 0.02 < relayed < led / 3


def test_a_silent_plant_does_not_report_its_new_lag():
    def lag_told_to_the_foundry(relays):
        settings = change(link="pistons", lead_time=5) | {ENGINE_WORKS: {"relays": relays}}
        plan = tierflow.plan(THREE_TIERS, "leader", day=40, set=settings)
        return plan.loc[("foundry", "H2"), "min_lag"]

    assert (lag_told_to_the_foundry(True), lag_told_to_the_foundry(False)) == (15, 12)
