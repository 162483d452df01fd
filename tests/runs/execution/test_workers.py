import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from experiments import ARGUMENTS, COMMAND, DIE, STALL, assert_identical, jobs_in, wait_for

import tierflow


def test_two_workers_give_the_results_of_one_process_and_tell_their_progress(trap, unbroken):
    told = []
    results = tierflow.compare(
        "chain.toml", workers=2, memory="1MB", progress=lambda *now: told.append(now), **ARGUMENTS
    )
    assert_identical(results, unbroken)
    assert told == sorted(told) and told[-1] == (4 * 200 * 20, 4 * 200 * 20)


def test_a_killed_worker_ends_the_run_which_then_resumes(cli, trap, unbroken):
    trap.write_text(DIE)
    code, _, error = cli(*COMMAND, "--workers", 2, "--memory", "1MB", "--out", "out")
    assert code == 1 and "a worker process died" in error and "--resume" in error
    assert "Traceback" not in error
    assert jobs_in("out.partial") and not Path("out").exists()

    assert cli(*COMMAND, "--out", "out", "--resume")[0] == 0
    assert_identical("out", unbroken)


def test_a_killed_run_leaves_no_worker_behind_and_resumes(cli, trap, unbroken):
    trap.write_text(STALL)
    options = "--workers", "2", "--memory", "1MB", "--out", "out"
    command = [sys.executable, "-m", "tierflow", *COMMAND, *options]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as run:
        try:
            wait_for(lambda: run.poll() is not None or (not trap.exists() and _saved()))
            workers = psutil.Process(run.pid).children(recursive=True)
        finally:
            run.kill()
    assert len(workers) >= 2
    wait_for(lambda: not any(map(_is_alive, workers)))
    assert not Path("out").exists()

    assert cli(*COMMAND, "--out", "out", "--resume")[0] == 0
    assert_identical("out", unbroken)
    assert not Path("out.partial").exists()


def _saved():
    return jobs_in("out.partial")


def _is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_rule_that_cannot_travel_is_refused_only_if_workers_were_asked_for(trap, monkeypatch):
    class Rooted(tierflow.Policy):
        def __deepcopy__(self, _):
            return self

        def __reduce__(self):
            raise TypeError("it holds a connection")

        def order(self, stock):
            return stock.demand

    changed = {"plants.works.stocks.C.policy": Rooted()}
    monkeypatch.setattr("tierflow.runs.execution.executor.worthwhile_workers", lambda *_: 2)
    assert len(tierflow.run("chain.toml", set=changed).summary)
    with pytest.raises(tierflow.InputError, match=r"cannot be sent .*it holds a connection"):
        tierflow.run("chain.toml", set=changed, workers=2)
