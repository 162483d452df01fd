"""Against a real scheduler and workers, on loopback. The last tests use the cluster up."""

import itertools
import json
import os
import socket
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from experiments import ARGUMENTS, COMMAND, DIE, assert_identical, jobs_in, wait_for

import tierflow
from tierflow.runs.execution import compatibility, workers
from tierflow.runs.execution import executor as executor

distributed = pytest.importorskip("distributed")
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    home, started = tmp_path_factory.mktemp("cluster"), []

    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        temporary = {"DASK_TEMPORARY_DIRECTORY": str(home)}
        process = subprocess.Popen(
            command, cwd=home, env=os.environ | temporary, stderr=subprocess.DEVNULL
        )
        started.append(process)

    try:
        dask("scheduler", "--port", "0", "--scheduler-file", "at.json")
        wait_for(lambda: (home / "at.json").exists() and (home / "at.json").stat().st_size)
        address = json.loads((home / "at.json").read_text())["address"]
        for _ in range(2):
            dask("worker", address, "--no-nanny", "--nthreads", "2")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
        yield SimpleNamespace(address=address, scheduler=started[0], workers=started[1:])
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")
def test_a_search_finds_the_same_on_the_cluster(cluster):
    options = {"budget": 30, "replications": 8, "set": {"run.periods": 130}}
    here = tierflow.tune("rationing-game", workers=1, **options)
    there = tierflow.tune("rationing-game", scheduler=cluster.address, **options)
    assert there.record["tuning"] == here.record["tuning"]


def test_a_cluster_gives_the_same_results_without_our_files(cluster, trap, unbroken, monkeypatch):
    def connect(address):
        for name in ("chain.toml", "history.csv", "rules.py"):
            Path(name).unlink()
        return workers.Cluster(address)

    monkeypatch.setattr(executor, "Cluster", connect)
    results = tierflow.compare("chain.toml", scheduler=cluster.address, memory="500KB", **ARGUMENTS)
    assert_identical(results, unbroken)


def test_a_class_of_the_calling_script_reaches_the_workers(cluster, trap):
    class Generous(tierflow.Policy):
        def order(self, stock):
            return (stock.cover() + 3 - stock.position).clip(0)

    def until_precise(**where):
        changed = {"plants.works.stocks.C.policy": Generous()}
        return tierflow.run("chain.toml", set=changed, precision="cost=1%", **where)

    assert_identical(until_precise(scheduler=cluster.address), until_precise(workers=1))


def test_an_error_in_a_worker_points_at_the_users_rule(cluster, cli, trap):
    trap.write_text("1 / 0")
    code, _, error = cli(*COMMAND, "--scheduler", cluster.address, "--memory", "500KB")
    assert code == 1 and "a rule of your own raised ZeroDivisionError" in error
    assert '"rules.py", line' in error and "Traceback" not in error


def test_a_worker_with_another_numpy_is_refused(cluster, cli, trap, monkeypatch):
    here = executor.versions() | {"numpy": "1.0"}
    monkeypatch.setattr(executor, "versions", lambda: here)
    code, _, error = cli(*COMMAND, "--scheduler", cluster.address)
    assert code == 2 and "this machine 1.0" in error


@pytest.fixture
def alter(cluster):
    """Replaces a name in one worker for one test, and returns that worker's address."""

    def replace(name, value, dask_worker):
        vars(dask_worker).setdefault("patch", pytest.MonkeyPatch()).setattr(name, value)

    with distributed.Client(cluster.address, set_as_default=False) as client:
        worker = min(client.nthreads())

        def change(name, value):
            client.run(replace, name, value, workers=[worker])
            return worker

        yield change
        client.run(lambda dask_worker: dask_worker.patch.undo(), workers=[worker])


def claiming(**claimed):
    """The name and the value with which a worker tells Dask of other versions."""
    ours = distributed.versions.get_versions(compatibility._PACKAGES)["packages"]
    return "distributed.versions.get_package_info", lambda _: ours | claimed


COMPATIBILITY = compatibility.__name__


@pytest.mark.parametrize(
    ("name", "value", "told"),
    [
        (*claiming(pandas="1.5.3"), "has pandas 1.5.3 and this machine has pandas"),
        (*claiming(python="3.99.0"), "has Python 3.99"),
        (f"{COMPATIBILITY}.code_digest", lambda: "other", "has other code"),
        (f"{COMPATIBILITY}.trial", lambda _: 1 / 0, "failed a trial job (ZeroDivisionError"),
        (f"{COMPATIBILITY}.trial", lambda _: b"cabsent\nArray\n.", "No module named 'absent'"),
    ],
)
def test_an_unfit_worker_is_refused_before_any_work(
    cluster, alter, cli, trap, monkeypatch, name, value, told
):
    worker = alter(name, value)
    monkeypatch.setattr(workers.Cluster, "_submit", lambda *_: pytest.fail("work was sent"))
    code, _, error = cli(*COMMAND, "--scheduler", cluster.address)
    assert code == 2 and f"the worker at {worker} " in error and told in error


def test_a_worker_with_small_differences_takes_part(cluster, alter, trap, unbroken):
    alter(*claiming(pandas=f"{pd.__version__.split('.')[0]}.99.0", pyarrow="99.0.0"))
    assert_identical(
        tierflow.compare("chain.toml", scheduler=cluster.address, **ARGUMENTS), unbroken
    )


def test_an_unfit_worker_that_joins_later_gets_no_work(cluster, alter, trap, unbroken, monkeypatch):
    late = alter(*claiming(pandas="1.5.3"))
    alter("tierflow.runs.execution.packing._unpacked", lambda _: 1 / 0)
    present, looks = distributed.Client.nthreads, itertools.count()

    def joining(client):
        is_there = next(looks) >= 2
        return {name: n for name, n in present(client).items() if is_there or name != late}

    monkeypatch.setattr(distributed.Client, "nthreads", joining)
    with pytest.warns(tierflow.TierflowWarning, match="pandas 1.5.3.*gets no work"):
        options = {"scheduler": cluster.address, "memory": "500KB"}
        assert_identical(tierflow.compare("chain.toml", **options, **ARGUMENTS), unbroken)


def test_work_goes_to_a_worker_that_joins_an_empty_cluster(cluster, trap, unbroken, monkeypatch):
    present, looks = distributed.Client.nthreads, itertools.count()
    monkeypatch.setattr(
        distributed.Client, "nthreads", lambda client: present(client) if next(looks) >= 2 else {}
    )
    with pytest.warns(tierflow.TierflowWarning, match="has no worker"):
        results = tierflow.compare("chain.toml", scheduler=cluster.address, **ARGUMENTS)
    assert_identical(results, unbroken)


def test_a_worker_that_cannot_import_its_task_is_told_of(cluster, cli, trap, monkeypatch):
    monkeypatch.setattr(workers, "work", jobs_in)  # whose module the workers lack
    code, _, error = cli(*COMMAND, "--scheduler", cluster.address)
    assert code == 2 and "a worker cannot load tierflow" in error


def test_the_others_do_the_work_of_a_killed_worker(cluster, trap, unbroken):
    trap.write_text(DIE)
    results = tierflow.compare("chain.toml", scheduler=cluster.address, memory="500KB", **ARGUMENTS)
    assert sum(worker.poll() is None for worker in cluster.workers) == 1
    assert_identical(results, unbroken)


def test_a_run_that_lost_its_scheduler_resumes_here(cluster, cli, trap, unbroken, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 2)

    def cut_off(*_):
        if jobs_in("out.partial"):
            cluster.scheduler.kill()

    with pytest.raises(RuntimeError, match=r"scheduler .*is gone"):
        options = {"scheduler": cluster.address, "memory": "500KB", "progress": cut_off}
        tierflow.compare("chain.toml", out="out", **options, **ARGUMENTS)
    assert cli(*COMMAND, "--out", "out", "--resume")[0] == 0
    assert_identical("out", unbroken)


def test_an_address_that_does_not_answer_is_bad_input(cli, trap, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        code, _, error = cli(*COMMAND, "--scheduler", address, "--out", "out")
    assert code == 2 and error.startswith(f'error: scheduler: cannot reach "{address}"')
    assert not Path("out.partial").exists()
