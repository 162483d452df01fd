import json
import subprocess
import sys

import pandas as pd
import pytest
from scenario_files import SCENARIOS

import tierflow

THREE_TIERS = (SCENARIOS / "three-tiers.toml").read_text()
QUICK = ["--replications", 3, "--set", "run.periods=50"]


def test_compare_prints_a_table_by_tier_and_writes_the_result_files(cli, tmp_path):
    out = tmp_path / "results"
    code, printed, _ = cli(
        "compare", "automotive", "--sharing", "orders,demand", *QUICK, "--out", out
    )
    assert code == 0
    assert "3 foundry" in printed
    assert len(printed.splitlines()) < 30 + 2 * 7  # the owners, under both schemes
    summary = "scheme site item metric mean ci_low ci_high"
    assert list(pd.read_csv(out / "summary.csv")) == summary.split()
    assert set(pd.read_csv(out / "differences.csv")["scheme"]) == {"demand"}
    replications = pd.read_parquet(out / "replications.parquet")
    assert list(replications)[:4] == ["scheme", "replication", "site", "item"]
    trace = "scheme replication period site item demand ordered received stock backlog"
    assert list(pd.read_parquet(out / "trace.parquet")) == trace.split()
    assert (out / "report.html").exists()


def test_run_json_is_enough_to_repeat_the_run(cli, tmp_path):
    cli("run", "automotive", *QUICK, "--seed", 7, "--sharing", "demand", "--out", tmp_path / "r")
    again = tierflow.run(json.loads((tmp_path / "r" / "run.json").read_text())["scenario"])
    stored = tierflow.Results.read(tmp_path / "r")
    pd.testing.assert_frame_equal(again.replications, stored.replications)


def test_earlier_results_stay_unless_the_user_asks(cli, tmp_path):
    command = ["run", "automotive", *QUICK, "--out", tmp_path / "r"]
    cli(*command)
    earlier = (tmp_path / "r" / "summary.csv").read_bytes()
    code, _, error = cli(*command, "--seed", 2)
    assert (code, "--overwrite" in error) == (2, True)
    assert (tmp_path / "r" / "summary.csv").read_bytes() == earlier
    assert cli(*command, "--seed", 2, "--overwrite")[0] == 0
    assert (tmp_path / "r" / "summary.csv").read_bytes() != earlier


def test_a_folder_of_the_users_own_files_is_never_replaced(cli, tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    code, _, error = cli("run", "automotive", *QUICK, "--out", tmp_path, "--overwrite")
    assert (code, "thesis.tex" in error) == (2, True)
    assert (tmp_path / "thesis.tex").read_text() == "mine"


def test_a_folder_that_cannot_be_finished_does_not_appear(tmp_path, monkeypatch):
    def full_disk(*_, **__):
        raise OSError(28, "No space left on device")

    results = tierflow.run("automotive", replications=1, set={"run.periods": 45})
    monkeypatch.setattr(pd.DataFrame, "to_parquet", full_disk)
    with pytest.raises(OSError, match="No space"):
        results.write(tmp_path / "r")
    assert not list(tmp_path.iterdir())


LOOP = '\n[links.back]\nfrom = "engine-works"\nto = "foundry"\nitems = ["M1"]\nlead_time = 1\n'


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("lead_time = 4", "lead_tme = 4", ["links.heads", "lead_tme", '"lead_time"']),
        ('from = "foundry"', 'from = "foundy"', ["links.heads.from", 'mean "foundry"']),
        ('["H1", "H2"]', '["H1", "H2", "H3"]', ["links.heads.items", '"H3"', "foundry"]),
        ("M1 = 0.54", "M1 = 0.44", ["stations.engine", "0.9", "sum to 1"]),
        ('["H1", "H2"]', '["H1"]', ["piston-works", '"H2"']),
        ("lead_time = 4\n", "lead_time = 4\n" + LOOP, ["cycle", "foundry", "engine-works"]),
        ("{ H2 = 1 }", "{ P2 = 1 }", ["cycle", "P2"]),
        ("lead_time = 4", "lead_time = -4", ["links.heads.lead_time", "0"]),
        ("volume = 962", "volume = inf", ["lines.assembly.volume"]),
        ("risk = 0.01", "risk = nan", ["defaults.risk"]),
        ("volume = 962", 'volume = 962\nhistory = "h.csv"', ["history", "needs 265"]),
        ("format = 1", "format = 3", ["format", "Upgrade"]),
        ('"planning-bom"', '"planing-bom"', ["run.sharing", '"planning-bom"']),
        ("[defaults]", "[defaults", ["line 12"]),
    ],
)
def test_bad_input_exits_with_2_and_says_where_what_and_how_to_mend(cli, tmp_path, old, new, said):
    (tmp_path / "h.csv").write_text("day,M1,M2,M3,M4,M5,M6\n1,5,1,1,1,1,1\n2,5,1,1,1,1,1\n")
    (tmp_path / "plant.toml").write_text(THREE_TIERS.replace(old, new))
    for command in ["check"], ["run", "--out", tmp_path / "r"]:
        code, _, error = cli(*command, tmp_path / "plant.toml")
        assert code == 2
        for words in "plant.toml", *said:
            assert words in " ".join(error.split())
    assert {path.name for path in tmp_path.iterdir()} == {"h.csv", "plant.toml"}


def test_a_bad_set_names_its_key(cli):
    code, _, error = cli("run", "automotive", "--set", "links.head.lead_time=3")
    assert code == 2
    assert "links.head.lead_time" in error
    assert '"heads"' in error


def test_help_does_not_import_mesa_even_beside_an_agents_py(tmp_path):
    (tmp_path / "agents.py").write_text("raise SystemExit('the user\\'s own agents.py')")
    command = [sys.executable, "-X", "importtime", "-m", "tierflow", "--help"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "compare" in done.stdout
    assert "mesa" not in done.stderr


def test_compare_adds_the_scenarios_own_scheme_to_the_usual_ones():
    keys = {"run.periods": 42, "run.sharing": "leader"}
    schemes = tierflow.compare("automotive", replications=1, set=keys).summary["scheme"].unique()
    assert list(schemes) == ["orders", "demand", "schedule", "planning-bom", "leader"]
