import tracemalloc
from types import SimpleNamespace

import pytest
from experiments import assert_identical
from scenario_files import SCENARIOS
from shops import shop

import tierflow
from tierflow.runs.execution import splitting
from tierflow.runs.execution.footprint import Footprint, parse_size
from tierflow.runs.execution.splitting import cut, memory_per_job, worthwhile_workers

POISSON = {"law": "poisson", "mean": 4}


@pytest.fixture(autouse=True)
def machine(monkeypatch):
    monkeypatch.setattr("loky.cpu_count", lambda: 8)
    monkeypatch.setattr(splitting, "machine_memory", lambda: 16 * 10**9)
    monkeypatch.setattr("multiprocessing.parent_process", lambda: None)


def work(replications, stocks=20, days=1000, size=20_000, settings=1, families=None):
    footprint, families = Footprint(stocks * days, size), families or settings
    return [
        (SimpleNamespace(number=n, family=n % families, footprint=footprint), range(replications))
        for n in range(settings)
    ]


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("most", [7, 20, 100, 10**6])
def test_settings_of_one_family_share_jobs_within_the_budget(workers, most):
    jobs = cut(work(20, settings=33, families=2), workers, most * 20_000)
    done = sorted((each.number, n) for own, span in jobs for each in own for n in span)
    assert done == [(setting, n) for setting in range(33) for n in range(20)]
    assert all(len(own) * len(span) <= most for own, span in jobs)
    assert all(len({each.family for each in own}) == 1 for own, _ in jobs)
    assert most < 10**6 or len(jobs) == {1: 2, 3: 4}[workers]


@pytest.mark.parametrize("replications", [1, 63, 65, 1000, 10_001])
@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("most", [1, 7, 100, 10**6])
def test_jobs_hold_each_replication_once_within_the_budget(replications, workers, most):
    spans = [span for _, span in cut(work(replications), workers, most * 20_000)]
    assert [number for span in spans for number in span] == list(range(replications))
    assert all(0 < len(span) <= most for span in spans)


def test_workers_are_started_only_for_a_job_that_repays_them():
    assert worthwhile_workers(work(100), None) == 1
    assert worthwhile_workers(work(100_000), None) == 8
    assert worthwhile_workers(work(100, settings=200), None) == 8


def test_a_network_whose_cost_is_mostly_fixed_is_not_cut_up():
    huge = work(100, stocks=18_250, days=365, size=14_200_000)
    assert worthwhile_workers(huge, None) == 1
    assert len(cut(huge, 1, memory_per_job(None, 1))) == 1


def test_a_trace_that_spans_jobs_is_that_of_one_job():
    scenario = shop(POISSON, periods=6, replications=7)
    assert_identical(tierflow.run(scenario, trace=5, memory="4KB"), tierflow.run(scenario, trace=5))


def test_a_budget_bounds_the_memory_that_a_run_takes():
    def peak(memory):
        tracemalloc.start()
        try:
            tierflow.run(scenario, trace=0, memory=memory)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    brief = {"run.periods": 3, "run.warmup": 0, "run.replications": 2048}
    scenario = tierflow.load(SCENARIOS / "three-tiers.toml", brief)
    results = tierflow.run(scenario, trace=0).replications.memory_usage().sum()
    assert peak("8MB") < 8e6 + results < peak("1GB")


def test_sizes_are_read_in_both_kinds_of_unit():
    assert [parse_size(text) for text in ("1.5GB", "2 GiB", "500m")] == [15e8, 2**31, 5e8]
    for text in ("lots", "0GB", "-1GB", "12"):
        with pytest.raises(tierflow.InputError, match="is not a size"):
            parse_size(text)


def test_a_budget_too_small_for_one_replication_is_refused():
    with pytest.raises(tierflow.InputError, match=r"^memory: one replication needs about"):
        tierflow.run(SCENARIOS / "four-stages.toml", memory="1KB")
