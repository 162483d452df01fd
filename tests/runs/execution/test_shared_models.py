"""Settings, and replications with faulty signals, as the columns of one model."""

import pandas as pd
import pytest
from experiments import assert_identical
from hypothesis import given, settings
from hypothesis import strategies as st
from random_networks import scenarios
from scenario_files import SCENARIOS
from shops import shop

import tierflow
from tierflow.runs.execution import simulator
from tierflow.runs.execution.footprint import Footprint

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")
THREE_TIERS = tierflow.load(SCENARIOS / "three-tiers.toml", {"run.periods": 25, "run.warmup": 2})
POISSON = {"law": "poisson", "mean": 20}


@pytest.fixture
def widths(monkeypatch):
    """The number of columns of each model that runs to its end."""
    found, run = [], simulator.Simulator._run

    def noting(self, job, case_of, *rest):
        tables = run(self, job, case_of, *rest)
        found.append(len(case_of))
        return tables

    monkeypatch.setattr(simulator.Simulator, "_run", noting)
    return found


def assert_each_is_as_if_alone(scenario, key, values, **options):
    swept = tierflow.sweep(scenario, {key: values}, trace=2, **options)
    for value in values:
        alone = tierflow.run(scenario, set={key: value}, trace=2, **options)
        for name, table in alone.tables.items():
            own = swept.tables[name]
            own = own.loc[own[key] == value, list(table)].reset_index(drop=True)
            pd.testing.assert_frame_equal(own, table, check_exact=True, obj=name)


@settings(max_examples=12)
@given(scenarios(), st.data())
def test_on_any_network_a_setting_gives_in_a_sweep_what_it_gives_alone(scenario, data):
    is_planned = any(name.endswith("-foundry") for name in scenario["plants"])
    costs = [1 if is_planned else 0, 4.5]  # a tactical plan refuses a backlog that is free
    choices = [("defaults.risk", [0.002, 0.07]), ("defaults.backlog_cost", costs)]
    for name, plant in scenario["plants"].items():
        for rule in "policy", "forecast":
            keys = plant[rule].items() if isinstance(plant.get(rule), dict) else ()
            choices += [
                (f"plants.{name}.{rule}.{key}", [v, v + 1 if isinstance(v, int) else 0.9 * v])
                for key, v in keys
                if not isinstance(v, str)
            ]
    assert_each_is_as_if_alone(scenario, *data.draw(st.sampled_from(choices)))


@pytest.mark.parametrize("sharing", ["orders", "demand", "schedule", "planning-bom", "vmi"])
@pytest.mark.parametrize("example", ["ramp-up", "automotive"])
def test_a_sweep_of_risks_is_one_model(example, sharing, widths):
    scenario = tierflow.load(example, {"run.periods": 70, "run.warmup": 5})
    options = {"sharing": sharing, "replications": 3}
    assert_each_is_as_if_alone(scenario, "defaults.risk", [0.001, 0.01, 0.06], **options)
    assert widths[0] == 9


@pytest.mark.parametrize(
    ("key", "rule", "values"),
    [
        ("policy.level", {"policy": {"rule": "base-stock", "level": 1}}, [30, 45.5, 60]),
        (
            "policy.reorder_point",
            {"policy": {"rule": "s-S", "reorder_point": 1, "level": 90}},
            [9, 40],
        ),
        ("policy.gain", {"policy": {"rule": "proportional", "gain": 1}}, [0.2, 0.7]),
        ("forecast.gamma", {"forecast": {"method": "smoothing"}}, [0.05, 0.4]),
        ("order_cost", {}, [0, 3]),
    ],
)
def test_so_is_one_of_levels_reorder_points_gains_gammas_or_costs(key, rule, values, widths):
    assert_each_is_as_if_alone(shop(POISSON, 30, 4, **rule), f"plants.shop.{key}", values)
    assert widths[0] == 4 * len(values)


def test_risks_that_cover_different_lead_times_are_run_apart(widths):
    lead_time = {"law": "table", "values": [1, 4], "probabilities": [0.95, 0.05]}
    scenario = shop(POISSON, 30, 2, lead_time=lead_time, review=5)
    assert_each_is_as_if_alone(scenario, "defaults.risk", [0.01, 0.2, 0.02, 0.3, 0.4])
    assert sorted(widths[:2]) == [4, 6]


def test_a_fault_of_one_setting_is_told_of_that_setting():
    scenario = shop(POISSON, 9, 2, policy={"rule": "s-S", "reorder_point": 1, "level": 50})
    with pytest.raises(tierflow.InputError, match=r"not above the reorder.*reorder_point = 60"):
        tierflow.sweep(scenario, {"plants.shop.policy.reorder_point": [10, 20, 60]})


def one_at_a_time(scenario, **options):
    memory = Footprint.of(tierflow.check(scenario)).bytes_a_replication
    return tierflow.run(scenario, memory=memory, workers=1, **options)


@settings(max_examples=12)
@given(scenarios(), st.sampled_from([{"noise": 0.3}, {"loss": 0.4}]), st.booleans())
def test_on_any_network_faulty_signals_give_what_they_give_one_at_a_time(scenario, fault, plain):
    for link in scenario["links"].values():
        link["cooperation"] = link.get("cooperation", {}) | fault
        link |= {"sharing": "demand"} if plain else {}
    options = {"replications": 4, "trace": 4}
    assert_identical(tierflow.run(scenario, **options), one_at_a_time(scenario, **options))


@pytest.mark.parametrize("sharing", ["demand", "schedule", "planning-bom", "leader", "vmi"])
def test_noisy_replications_share_one_model(sharing, widths):
    noise = {"links.engines.cooperation.noise": 0.2, "run.sharing": sharing}
    tierflow.run(THREE_TIERS, replications=5, set=noise)
    assert widths == [5]


def test_replications_that_lose_end_demand_part_only_by_the_day_they_first_hear_it(widths):
    told = []
    loss = {"links.engines.cooperation.loss": 0.3}
    tierflow.run(
        THREE_TIERS, "demand", replications=200, set=loss, progress=lambda *p: told.append(p)
    )
    assert sum(widths) == 200 and len(widths) < 10  # 0.3 ** 9 of them would need more
    assert max(widths) == pytest.approx(140, abs=25)
    assert told == sorted(told) and told[-1] == (200 * 25, 200 * 25)


def test_a_users_message_is_distorted_for_one_replication_at_a_time(widths):
    class Silent(tierflow.Scheme):
        def signals(self, customer):
            return []

    tierflow.run(
        THREE_TIERS, Silent(), replications=2, set={"links.engines.cooperation.noise": 0.2}
    )
    assert widths == [1, 1]


@pytest.mark.parametrize("faults", [{"loss": 0.4}, {"loss": 0.3, "noise": 0.2, "delay": 1}])
def test_each_replication_keeps_the_latest_end_demand_that_reached_it(faults):
    settings = {"links.engines.cooperation": faults, "run.sharing": "demand", "format": 2}
    scenario, options = tierflow.load(THREE_TIERS, settings), {"replications": 8, "trace": 8}
    assert_identical(tierflow.run(scenario, **options), one_at_a_time(scenario, **options))
