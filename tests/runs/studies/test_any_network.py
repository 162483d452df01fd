"""`tune` and `place` work on any network, or refuse it clearly."""

import pytest
from hypothesis import given, settings
from random_networks import scenarios

import tierflow

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")

COSTS = {"defaults.holding_cost": 1, "defaults.backlog_cost": 9, "defaults.lost_sale_cost": 9}


def cost_of(results):
    return results.mean("cost").loc["*", "*"].item()


@settings(max_examples=3)
@given(scenarios().filter(lambda scenario: "tactical" not in str(scenario)))  # its plans are slow
def test_a_tuned_scenario_gives_the_results_and_the_gain_that_were_reported(scenario):
    start = tierflow.run(scenario, set=COSTS, trace=0)
    try:
        tuned = tierflow.tune(scenario, set=COSTS, budget=12, trace=0, workers=1)
    except tierflow.InputError as error:
        assert "nothing to vary" in error.problem
        return
    ((scheme, data),) = tuned.scenarios.items()
    cost = cost_of(tierflow.run(data, trace=0))
    assert cost == cost_of(tuned)
    assert tuned.record["tuning"][scheme]["gain"][0] == pytest.approx(
        cost_of(start) - cost, abs=1e-6
    )
    assert tuned.finding


@settings(max_examples=20)
@given(scenarios())
def test_a_placement_is_proved_runs_and_is_its_own_placement(scenario):
    try:
        found = tierflow.place(scenario, set=COSTS)
    except tierflow.InputError as error:
        reasons = "nothing to minimise", "lets a planner", "would expire"  # while waiting to be due
        assert any(reason in error.problem for reason in reasons)
        return
    assert found.lower_bound == pytest.approx(found.cost) and found.finding
    assert found.achieved["stock"].notna().all()
    assert tierflow.place(found.scenario, replications=0).cost == pytest.approx(found.cost)
