"""Every command on consoles that are not UTF-8."""

import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from scenario_files import CASES

import tierflow
from tierflow.runs.cli.app import main

PRINTING_RULE = """
import tierflow

class Chatty(tierflow.Policy):
    name = "chatty"

    def order(self, stock):
        print("Łódź ±")
        return (stock.cover() - stock.position).clip(0)
"""
COSTS = "--setup-cost 50 --holding-cost 1 --unit-cost 5 --run-out 0.1"
COMMANDS = [
    "run Łódź.toml",
    "compare Łódź.toml --sharing orders,demand --out wyniki-ż",
    'sweep Łódź.toml --vary plants."Łódź".risk=0.1,0.2',
    "plan Łódź.toml --explain Łódź/x --out plan-ż",
    "report wyniki-ż",
    "check Łódź.toml",
    "export Łódź.toml --out Kraków.xlsx",
    "export Łódź.toml --out Poznań",
    "check Poznań",
    "init --list",
    "init --out Gdańsk.toml",
    "schema",
    "fit sprzedaż.csv --out linia-ż.toml",
    f"lots popyt-ż.csv {COSTS} --out partie-ż",
    "batches --mix żółty=60,東京=40 --cars 2000 --out partie-ł",
    "init reference-plan --out zakład.toml",
    "tactical zakład.toml --replications 2 --policy free --out taktyka-ż",
    "run --help",
]


@pytest.fixture(autouse=True)
def polish_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(CASES / "polish-name.toml", "Łódź.toml")
    sales = "".join(f"{day},{10 + day % 3},{20 - day % 4}\n" for day in range(1, 13))
    Path("sprzedaż.csv").write_text(f"period,żółty,東京\n{sales}", "utf-8")
    Path("popyt-ż.csv").write_text("period,quantity\n1,10\n2,20\n")


def on_console(encoding, command):
    """The exit code, and all that a strict console of that encoding shows."""
    console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as stop:
        patch.setattr(sys, "stdout", console)
        patch.setattr(sys, "stderr", console)
        main(command.split())
    assert console.errors == "strict"
    return stop.value.code, console.buffer.getvalue().decode(encoding)


def in_ascii_locale(command):
    """Python then reads arguments and the names of files as ASCII too."""
    locale = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": ""}
    arguments = [sys.executable, "-m", "tierflow", *command.split()]
    done = subprocess.run(arguments, env=os.environ | locale, capture_output=True)
    return done.returncode, (done.stdout + done.stderr).decode("ascii")


@pytest.mark.long
@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_every_command_runs_on_the_console(encoding):
    for command in COMMANDS:
        code, shown = on_console(encoding, command)
        assert code == 0, shown


@pytest.mark.parametrize(
    ("encoding", "name", "sign"),
    [("ascii", "Lodz", "+/-"), ("cp1252", "Lódz", "±"), ("cp1250", "Łódź", "±")],
)
def test_only_what_the_console_lacks_is_respelt(encoding, name, sign):
    code, shown = on_console(encoding, "run Łódź.toml")
    assert code == 0 and f"0 {name}" in shown and sign in shown
    code, shown = on_console(encoding, "plan Łódź.toml --explain Lodz/x")
    assert code == 2 and name in shown


def test_columns_stay_in_line_where_a_name_is_spelt_longer():
    code, shown = on_console("ascii", "batches --mix Straße=60,東京=40 --cars 2000")
    rows = [line for line in shown.splitlines() if "|" in line]
    assert code == 0 and "Strasse" in shown
    assert len({row.rindex("|") for row in rows}) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere names are always Unicode")
class TestAsciiLocale:
    @pytest.mark.long
    def test_names_in_arguments_and_files_keep_their_letters(self):
        Path("reguła.py").write_text(PRINTING_RULE, "utf-8")
        options = '--plugin reguła.py --set plants."Łódź".policy=chatty --workers 2 --out ż'
        code, shown = in_ascii_locale(f"compare Łódź.toml --sharing orders,demand {options}")
        assert code == 0 and "Wrote z" in shown and "could not be made" not in shown, shown
        record = json.loads(Path("ż/run.json").read_bytes())
        assert record["source"] == "Łódź.toml" and list(record["scenario"]["plants"]) == ["Łódź"]
        assert "Łódź.toml" in Path("ż/report.html").read_text("utf-8")

    @pytest.mark.long
    def test_every_command_runs(self):
        for command in COMMANDS:
            code, shown = in_ascii_locale(command)
            assert code == 0 and "could not be made" not in shown, shown

    def test_a_file_name_of_another_encoding_is_no_obstacle(self):
        Path("Łódź.toml").rename(name := os.fsdecode("café.toml".encode("latin-1")))
        assert on_console("utf-8", f"run {name} --out {name}.out")[0] == 0
        assert tierflow.Results.read(f"{name}.out").record["source"] == "caf\ufffd.toml"
