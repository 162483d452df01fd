"""No agent acts on what it has not been told."""

import copy
import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_networks import scenarios
from scenario_files import SCENARIOS

from tierflow import Model

THREE_TIERS = tomllib.loads((SCENARIOS / "three-tiers.toml").read_text())
FROZEN, ASSEMBLED = 25, 30  # the line's firm horizon is six days, today included


def first_days_that_differ(scenario, change):
    """By site, the first day on which the change makes any of its orders or launches differ."""
    other = scenario | {"changes": [*scenario.get("changes", []), change]}
    usual, changed = Model(scenario, trace=0), Model(other, trace=0)
    found = {}
    while usual.running:
        usual.step()
        changed.step()
        for name, site in usual.sites.items():
            if not np.array_equal(site.books.ordered, changed.sites[name].books.ordered):
                found.setdefault(name, usual.day)
    return found


def three_tiers(sharing, **links):
    scenario = copy.deepcopy(THREE_TIERS)
    scenario["run"] = {"periods": 40, "replications": 4, "sharing": sharing}
    for name, keys in links.items():
        scenario["links"][name] |= keys
    return scenario


def surge(**keys):
    return {"line": "assembly", "day": ASSEMBLED, "volume": 1400, **keys}


def test_under_orders_a_plant_learns_of_a_surge_from_the_order_and_no_sooner():
    ordered = ASSEMBLED - 2  # the engines' lead time
    found = first_days_that_differ(three_tiers("orders"), surge(announced=5))
    assert set(found.values()) == {ordered}


def test_a_delayed_order_keeps_all_behind_it_in_the_dark():
    found = first_days_that_differ(three_tiers("orders", pistons={"order_delay": 3}), surge())
    assert found["piston-works"] == found["foundry"] == found["engine-works"] + 3


@pytest.mark.parametrize("sharing", ["schedule", "planning-bom"])
def test_an_unannounced_surge_is_acted_on_from_the_day_it_is_frozen(sharing):
    found = first_days_that_differ(three_tiers(sharing), surge())
    assert found["engine-works"] == FROZEN
    assert min(found.values()) == FROZEN


def test_an_announcement_is_acted_on_from_its_day_and_only_where_it_is_sent():
    assert first_days_that_differ(three_tiers("planning-bom"), surge(announced=22))["foundry"] == 22
    found = first_days_that_differ(
        three_tiers("planning-bom", pistons={"sharing": "orders"}), surge(announced=22)
    )
    assert found["foundry"] == found["piston-works"] == found["engine-works"] > 22


@given(scenarios(), st.data())
def test_on_any_network_demand_that_is_not_yet_firm_changes_no_decision(scenario, data):
    day = 14
    scenario["changes"] = [change for change in scenario["changes"] if "link" in change]
    changes = [({"line": name, "volume": 77}, line) for name, line in scenario["lines"].items()] + [
        ({"market": name, "demand": {"law": "poisson", "mean": 50}}, market)
        for name, market in scenario["markets"].items()
        if market["demand"].keys() <= {"law", "mean", "sd"}
    ]
    if changes:
        change, source = data.draw(st.sampled_from(changes))
        found = first_days_that_differ(scenario, change | {"day": day})
        calendar = Model(scenario).network.calendars[change.get("line") or change["market"]]
        # A firm horizon counts working days.
        last = calendar.next_open(day)
        frozen = min(
            t
            for t in range(1, day + 2)
            if t > day or calendar.count(t, last) <= max(source["firm_horizon"], 1)
        )
        assert min(found.values(), default=np.inf) >= (
            frozen if source["firm_horizon"] else day + 1
        )
