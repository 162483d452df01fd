"""A scenario with nothing random is one path. Any doubt about that is settled by running it."""

from dataclasses import dataclass

import numpy as np
import pytest
from experiments import assert_identical
from scenario_files import CASES
from shops import constant, link, network, shop

import tierflow
from tierflow.runs.execution.simulator import Simulator

HISTORY = CASES / "one-history.toml"
pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")


def count(results):
    return results.replications["replication"].nunique()


def has_intervals(table):
    return table[["ci_low", "ci_high"]].notna().any(axis=None)


def test_a_history_is_run_once_and_claims_nothing_about_noise(cli, tmp_path, monkeypatch):
    simulate, spans = Simulator.simulate, []

    def noting(bench, job, advance):
        spans.append(job.replications)
        return simulate(bench, job, advance)

    monkeypatch.setattr(Simulator, "simulate", noting)
    _, said, _ = cli("compare", HISTORY, "--precision", "cost=1%", "--out", tmp_path / "out")
    results = tierflow.Results.read(tmp_path / "out")
    assert spans == [range(1)] * 4 and results.record["one_path"] == [0, 1, 2, 3]
    assert not has_intervals(results.summary) and not has_intervals(results.differences)
    for text in said, results.finding:
        assert "one path" in text
        assert not any(word in text for word in ("±", "noise", "nan", "--replications"))


@pytest.mark.parametrize(
    "change",
    [
        {"disruptions": [{"link": "main", "day": 9, "days": 2}]},
        {"changes": [{"link": "main", "day": 9, "lead_time": 3}]},
        {"links.main.cooperation": {"delay": 2, "inflation": 0.1}},
        {"markets.town.demand": {"law": "normal", "mean": 9, "sd": 0}},
    ],
)
def test_what_is_scheduled_or_constant_is_no_chance(change):
    assert count(tierflow.run(HISTORY, set=change)) == 1


@pytest.mark.parametrize(
    "change",
    [
        {"disruptions": [{"link": "main", "rate": 1e-9, "days": 2}]},
        {"links.main.defects": 1e-9},
        {"plants.works.makes.pump.time": {"law": "uniform", "low": 1, "high": 2}},
        {"links.main.cooperation": {"loss": 1e-9}},
        {"markets.town.run_out": {"probability": 1e-9}},
        {"markets.town.demand": {"law": "poisson", "mean": 1e-7}},
        {
            "markets.town.demand": constant(3),
            "changes": [{"market": "town", "day": 9, "demand": {"law": "poisson", "mean": 3}}],
        },
    ],
)
def test_an_event_that_could_have_happened_keeps_the_intervals(change):
    results = tierflow.run(HISTORY, replications=3, set=change)
    assert count(results) == 3 and has_intervals(results.summary)
    assert not results.record["one_path"]


@pytest.mark.parametrize(("share", "replications"), [(1, 1), (0.5, 3)])
def test_a_line_is_random_if_its_mix_is(share, replications):
    line = {"volume": 4, "options": {"A": share}}
    scenario = network(5, 3, lines={"line": line}, links={"supply": link("line", 1)})
    assert count(tierflow.run(scenario)) == replications


@dataclass
class Whimsical(tierflow.Policy):
    name = "whimsical"
    most: int = 0

    def order(self, stock):
        return 4 + np.random.default_rng(stock.day).integers(0, self.most + 1, stock.position.shape)


def test_a_users_rule_is_run_to_see_whether_it_draws():
    drawing = tierflow.run(shop(constant(4), 9, 5, policy=Whimsical(most=3)))
    assert count(drawing) == 5 and has_intervals(drawing.summary)
    steady = shop(constant(4), 9, 5, policy=Whimsical(most=0))
    results = tierflow.run(steady, trace=3)
    assert count(results) == 1 and not has_intervals(results.summary)
    assert_identical(tierflow.run(steady, trace=3, memory="4KB"), results)


def test_a_sweep_repeats_only_the_settings_that_are_random():
    scenario = shop({"law": "normal", "mean": 9, "sd": 1}, 20)
    results = tierflow.sweep(scenario, {"markets.town.demand.sd": [0, 2]}, precision="demand=5%")
    counts = results.replications.groupby("markets.town.demand.sd")["replication"].nunique()
    assert counts.tolist() == [1, 64] and results.record["one_path"] == [0]
    assert "--replications" not in results.finding
