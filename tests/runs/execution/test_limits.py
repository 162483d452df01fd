import pytest
from scenario_files import SCENARIOS

from tierflow.runs.execution import limits
from tierflow.runs.execution.simulator import Simulator

FILE = SCENARIOS / "four-stages.toml"
GRID = "--vary", "run.seed=1..1000", "--vary", "links.to-retailer.lead_time=1..1000"


@pytest.fixture(autouse=True)
def machine(monkeypatch):
    monkeypatch.setattr(limits, "machine_memory", lambda: 8 * 10**9)
    monkeypatch.delattr(Simulator, "simulate")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("run", "--replications", 10**9), "replications pass the limit of 10,000,000"),
        (("compare", "--set", f"run.periods={10**12}"), "periods pass the limit of 10,000,000"),
        (("run", "--trace", 400, "--set", "run.periods=1000000"), "1,600,000,000 rows pass"),
        (("run", "--replications", 10**7), "would not fit in this machine's 8.0 GB"),
        (("sweep", *GRID), "1,000,000 settings pass the limit of 100,000"),
        (("sweep", "--vary", "run.periods=200,99999999"), "With run.periods = 99999999"),
        (("sweep", *GRID, "--sample", "lhs", "--points", 10**12), "settings pass the limit"),
    ],
)
def test_too_large_a_request_is_refused_with_an_estimate(cli, tmp_path, arguments, said):
    code, _, error = cli(*arguments, FILE, "--out", tmp_path / "out")
    assert code == 2 and said in error and "It would need about" in error
    assert not any(tmp_path.iterdir())


def test_too_many_sites_are_refused(cli, monkeypatch):
    monkeypatch.setattr(limits, "MOST_SITES", 3)
    code, _, error = cli("check", FILE)
    assert code == 2 and "4 sites pass the limit of 3" in error


def test_more_workers_than_the_memory_holds_are_refused(cli, monkeypatch):
    monkeypatch.setattr("tierflow.runs.execution.executor.Processes", None)
    code, _, error = cli("run", FILE, "--workers", 1000, "--precision", "stock=1%")
    assert code == 2 and "1,000 would need about 250.0 GB" in error
