import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import filelock
import pandas as pd
import pytest
from scenario_files import SCENARIOS

import tierflow
from tierflow import InputError, TierflowWarning
from tierflow.runs.report import page
from tierflow.runs.results.folders import ResultFolder

SHOP = {
    "format": 1,
    "run": {"periods": 12, "warmup": 2, "replications": 2},
    "plants": {"shop": {}},
    "markets": {"town": {"at": "shop", "item": "A", "demand": {"law": "poisson", "mean": 4}}},
    "links": {"supply": {"to": "shop", "items": ["A"], "lead_time": 1}},
}
FORECAST = pd.DataFrame({"period": [1, 2], "quantity": [10, 20]})
COSTS = {"setup_cost": 50, "holding_cost": 1, "unit_cost": 5, "run_out": 0.1}
WRITERS = {
    "run": lambda **given: tierflow.run(SHOP, **given),
    "write": lambda out, overwrite=False: tierflow.run(SHOP).write(out, overwrite),
    "plan": lambda **given: tierflow.plan(SHOP, **given),
    "lots": lambda **given: tierflow.lots(FORECAST, **COSTS, **given),
    "batches": lambda **given: tierflow.batches({"A": 0.6, "B": 0.4}, cars=2_000, **given),
    "export": lambda **given: tierflow.export(SHOP, **given),
}
CLUTTER = (
    *(".DS_Store", "._summary.csv", "Thumbs.db", "desktop.ini", ".directory", ".nfs0001"),
    *("~$summary.csv", ".~lock.summary.csv#", "lost+found/", ".ipynb_checkpoints/"),
)

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(page, "write_page", lambda _, path: path.write_text("page"))
    for kind in tierflow.runs.report.reported.Reported.__subclasses__():
        monkeypatch.setattr(kind, "_build_report", lambda _: None)  # it takes most of the time


@pytest.fixture
def mount(tmp_path, monkeypatch):
    """A folder that acts as a mount point whose parent is read-only."""
    folder = tmp_path / "mount"
    (folder / "lost+found").mkdir(parents=True)

    def guard(name, paths, number):
        act = getattr(os, name)

        def guarded(*arguments, **options):
            for path in (Path(each).resolve() for each in arguments[:paths]):
                if path.parent == tmp_path and not (name == "mkdir" and path == folder):
                    raise OSError(number, os.strerror(number))
            return act(*arguments, **options)

        monkeypatch.setattr(os, name, guarded)

    guard("rename", 2, errno.EXDEV)
    guard("replace", 2, errno.EXDEV)
    guard("mkdir", 1, errno.EROFS)
    return folder


def held(folder):
    return {p.name: p.read_bytes() if p.is_file() else None for p in Path(folder).iterdir()}


def litter(folder):
    for name in CLUTTER:
        path = Path(folder, name)
        path.mkdir(exist_ok=True) if name.endswith("/") else path.write_text("x")


def interrupted(out, **given):
    def stop(done, due):
        if done > due / 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tierflow.compare(SHOP, "orders,demand", out=out, progress=stop, **given)


@pytest.mark.parametrize("writer", WRITERS)
def test_a_mount_point_takes_results_and_clutter_blocks_no_overwrite(writer, mount):
    WRITERS[writer](out=mount)
    written = held(mount).keys() - {"lost+found"}
    litter(mount)
    with pytest.raises(InputError, match="add --overwrite"):
        WRITERS[writer](out=mount)
    WRITERS[writer](out=mount, overwrite=True)
    assert written and held(mount).keys() == written | {name.strip("/") for name in CLUTTER}


def test_a_run_resumes_on_a_mount_point_whatever_clutter_has_gathered(mount):
    interrupted(mount)
    assert held(mount).keys() == {"lost+found", "tierflow-unfinished"}
    litter(mount)
    litter(mount / "tierflow-unfinished")
    for _ in "unfinished", "finished":
        tierflow.compare(SHOP, "orders,demand", out=mount, resume=True)
    unbroken = tierflow.compare(SHOP, "orders,demand")
    pd.testing.assert_frame_equal(tierflow.Results.read(mount).summary, unbroken.summary)


def test_the_working_folder_takes_results_beside_the_users_files(tmp_path):
    mine = {"shop.json": json.dumps(SHOP).encode(), "forecast.csv": b"1", "plan.csv": b"2"}
    for name, content in mine.items():
        Path(name).write_bytes(content)
    tierflow.compare("shop.json", "orders,demand", out=".")
    tierflow.run("shop.json", out=".", overwrite=True, seed=5)
    assert tmp_path.samefile(".") and tierflow.Results.read(".").record["seed"] == 5
    assert held(".").items() >= mine.items() and not Path("differences.csv").exists()


@pytest.mark.parametrize("out", [".", "other"])
@pytest.mark.parametrize(
    ("writer", "name"),
    [
        ("lots", "forecast.csv"),
        ("run", "run.json"),
        ("write", "report.html"),
        ("batches", "batches.csv"),
    ],
)
def test_a_users_file_with_the_name_of_a_result_is_never_replaced(writer, name, out):
    Path(out).mkdir(exist_ok=True)
    Path(out, name).write_text("{}")
    with pytest.raises(InputError, match=name):
        WRITERS[writer](out=out, overwrite=True)
    assert held(out) == {name: b"{}"}


def test_a_stored_folder_of_an_earlier_release_can_be_overwritten():
    shutil.copytree(SCENARIOS.parent / "stored" / "format-1" / "results", "out")
    tierflow.plan(SHOP, out="out", overwrite=True)
    assert held("out").keys() == {"plan.csv", "run.json", "report.html"}


def test_earlier_results_survive_a_failure_or_a_kill_at_every_move(monkeypatch):
    tierflow.run(SHOP, out="out")
    earlier, later, rename = held("out"), tierflow.run(SHOP, seed=5), os.rename
    moves = 2 * len(earlier) - 1  # the page is written afterwards
    for failing in range(moves):
        count = iter(range(100))

        def fail_once(*paths, failing=failing, count=count):
            if next(count) == failing:
                shutil.copytree("out", f"killed{failing}")  # as a kill would leave it
                raise OSError(errno.EIO, "Input/output error")
            rename(*paths)

        monkeypatch.setattr(os, "rename", fail_once)
        with pytest.raises(OSError, match="Input/output"):
            later.write("out", overwrite=True)
        assert held("out") == earlier
        assert Path(f"killed{failing}", "run.json").exists() == (failing == 0)
        with pytest.raises(InputError, match="holds earlier results"):
            later.write(f"killed{failing}")
        assert held(f"killed{failing}") == earlier


@pytest.mark.parametrize("exists", [False, True])
def test_a_second_run_is_refused_under_any_spelling_and_leaves_the_first_alone(exists, tmp_path):
    Path("link").symlink_to("out")
    if exists:
        Path("out").mkdir()
    refused = []

    def intrude(done, due):
        if done > due / 2 and not refused:
            for out in "out", tmp_path / "out", "link", f"../{tmp_path.name}/out/.":
                for given in {}, {"overwrite": True}, {"resume": True}:
                    with pytest.raises(InputError, match="in use by another run"):
                        tierflow.run(SHOP, out=out, **given)
            Path("out").mkdir(exist_ok=True)
            for writer in "plan", "lots", "batches", "write":
                with pytest.raises(InputError, match="in use by another run"):
                    WRITERS[writer](out="out", overwrite=True)
            refused.extend(Path().rglob("*.batch"))

    first = tierflow.compare(SHOP, "orders,demand", out="out", progress=intrude)
    pd.testing.assert_frame_equal(tierflow.Results.read("out").summary, first.summary)
    assert refused and held(".").keys() == {"link", "out"}


def test_another_process_holds_the_folder_until_it_is_killed():
    script = "import filelock as f; l = f.FileLock('out.partial/.lock'); l.acquire(); input('!')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as other:
        assert other.stdout.read(1) == b"!"
        with pytest.raises(InputError, match="in use"):
            tierflow.run(SHOP, out="out")
        other.kill()
    tierflow.run(SHOP, out="out")
    assert held(".").keys() == {"out"}


def test_a_file_system_without_locks_is_used_with_a_warning(monkeypatch):
    def unsupported(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", unsupported)
    with pytest.warns(TierflowWarning, match="without locks"):
        tierflow.run(SHOP, out="out")
    assert Path("out/summary.csv").exists()


def test_a_folder_that_cannot_be_written_is_refused_before_any_work(mount):
    with pytest.raises(InputError, match="cannot be written to"), ResultFolder("new", "run", False):
        pass


def test_a_refused_run_leaves_none_of_the_folders_that_it_made():
    with pytest.raises(InputError, match="sharing"):
        tierflow.run(SHOP, "no-such-scheme", out="a/b/c")
    assert not held(".")


def test_batches_of_other_code_under_the_same_version_number_are_not_resumed(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("tierflow.runs.execution.identity.code_digest", lambda: "earlier")
        interrupted("out")
    Path("out").mkdir()
    with pytest.raises(InputError, match="other versions of tierflow"):
        tierflow.compare(SHOP, "orders,demand", out="out", resume=True)
    tierflow.compare(SHOP, "orders,demand", out="out", overwrite=True)
    assert held(".").keys() == {"out"}
