import errno
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from experiments import ARGUMENTS, COMMAND, assert_identical, jobs_in

import tierflow
from tierflow.runs.execution.simulator import Simulator

OUT = (*COMMAND, "--out", "out")


@pytest.fixture
def interrupted(cli, trap):
    """Ctrl-C came during the third of the four schemes."""
    trap.write_text("raise KeyboardInterrupt")
    return cli(*OUT)


@pytest.fixture
def simulated(monkeypatch):
    """The scheme and the replications of each job that is run from now on."""
    jobs, simulate = [], Simulator.simulate

    def noting(self, job, advance):
        jobs.append((job.cases[0].labels["scheme"], job.replications))
        return simulate(self, job, advance)

    monkeypatch.setattr(Simulator, "simulate", noting)
    return jobs


def test_ctrl_c_keeps_what_is_done_and_only_the_rest_is_run(interrupted, simulated, cli, unbroken):
    code, _, error = interrupted
    assert code == 1 and "interrupted" in error and "out.partial. Add --resume" in error
    assert not Path("out").exists()

    assert cli(*OUT, "--resume")[0] == 0
    assert simulated == [("schedule", range(200)), ("planning-bom", range(200))]
    assert_identical("out", unbroken)
    assert not Path("out.partial").exists()


def test_a_run_resumes_within_a_scheme_and_in_jobs_of_another_size(cli, trap, unbroken):
    trap.write_text("raise KeyboardInterrupt")
    assert cli(*OUT, "--memory", "200KB")[0] == 1
    assert [path.name[0] for path in jobs_in("out.partial")] == ["0", "0"]
    assert cli(*OUT, "--resume")[0] == 0
    assert_identical("out", unbroken)


def test_a_search_for_precision_resumes_to_the_same_count(trap):
    options = {"precision": "cost=0.5%", "plugins": "rules.py", "replications": 64}
    whole = tierflow.run("chain.toml", **options)
    trap.write_text("raise KeyboardInterrupt")
    with pytest.raises(KeyboardInterrupt):
        tierflow.run("chain.toml", out="out", **options)
    assert_identical(tierflow.run("chain.toml", out="out", resume=True, **options), whole)


@pytest.mark.parametrize(
    ("owner", "writer"), [(zipfile.ZipFile, "close"), (pd.DataFrame, "to_parquet")]
)
def test_a_run_resumes_after_a_full_disk(cli, trap, unbroken, monkeypatch, owner, writer):
    write = getattr(owner, writer)

    def cramped(self, *arguments, **options):
        is_full = jobs_in("out.partial") and getattr(self, "fp", True)
        write(self, *arguments, **options)
        if is_full:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(owner, writer, cramped)
        code, _, error = cli(*OUT)
    assert code == 1 and "No space left" in error and "--resume" in error
    assert not Path("out").exists()
    assert cli(*OUT, "--resume")[0] == 0
    assert_identical("out", unbroken)


def test_damaged_jobs_are_run_again(interrupted, cli, unbroken):
    cut, spoilt = jobs_in("out.partial")
    cut.write_bytes(cut.read_bytes()[:5000])
    data = bytearray(spoilt.read_bytes())
    data[20_000] ^= 1
    spoilt.write_bytes(data)
    assert cli(*OUT, "--resume")[0] == 0
    assert_identical("out", unbroken)


def test_a_job_of_another_experiment_is_not_taken(interrupted, cli, trap, unbroken):
    trap.with_suffix(".sprung").rename(trap)
    assert cli(*COMMAND, "--seed", 9, "--out", "other")[0] == 1
    shutil.copy(jobs_in("other.partial")[0], "out.partial")
    assert cli(*OUT, "--resume")[0] == 0
    assert_identical("out", unbroken)


def test_resume_refuses_a_different_experiment_and_harms_nothing(interrupted, cli):
    def refusal(*options):
        code, _, error = cli(*OUT, "--resume", *options)
        assert code == 2 and "holds a different experiment" in error
        return error

    kept = jobs_in("out.partial")
    assert "differs in: seed)" in refusal("--seed", 4)
    assert "differs in: replications)" in refusal("--replications", 300)
    assert "differs in: schemes)" in refusal("--sharing", "demand,orders")
    assert "differs in: scenario)" in refusal("--set", "defaults.risk=0.2")
    history, rules = Path("history.csv"), Path("rules.py")
    history.write_text(history.read_text().replace("\n1,5,4", "\n1,4,5"))
    assert "differs in: scenario)" in refusal()
    rules.write_text(rules.read_text().replace("+ 1", "+ 2"))
    assert "plug-ins" in refusal()
    assert jobs_in("out.partial") == kept


def test_an_unfinished_run_is_replaced_only_when_asked(interrupted, cli):
    code, _, error = cli(*OUT)
    assert code == 2 and "holds an unfinished run" in error
    assert cli(*OUT, "--overwrite", "--replications", 2)[0] == 0
    assert not Path("out.partial").exists()


def test_resuming_a_finished_run_does_nothing(trap, simulated):
    options = {"out": "out", "resume": True, "replications": 3, **ARGUMENTS}
    first = tierflow.run("chain.toml", **options)
    assert_identical(tierflow.run("chain.toml", **options), first)
    assert len(simulated) == 1
    with pytest.raises(tierflow.InputError, match="different experiment"):
        tierflow.run("chain.toml", seed=8, **options)


def test_a_partial_folder_with_the_users_files_is_left_alone(cli, trap):
    Path("out.partial").mkdir()
    Path("out.partial/thesis.tex").write_text("mine")
    code, _, error = cli(*OUT, "--overwrite")
    assert code == 2 and "thesis.tex" in error and Path("out.partial/thesis.tex").exists()
