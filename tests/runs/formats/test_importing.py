import tomllib

import numpy as np
import pandas as pd
import pytest
from workbooks import workbook

import tierflow

ROWS = [
    ["bike", "007", 2],
    ["bike", "bolt", 4],
    ["trike", "007", 3],
    ["007", "spoke", 36],
    ["007", "bolt", 1],
    ["007", "grease", 0.25],
]
HEADER = ["Parent", "Component", "Quantity"]


@pytest.fixture
def bom(tmp_path):
    pd.DataFrame(ROWS, columns=HEADER).to_csv(tmp_path / "bom.csv", index=False)
    return tmp_path / "bom.csv"


def test_simulated_flows_are_the_total_requirements(bom):
    items = ["bike", "trike", "007", "bolt", "spoke", "grease"]
    direct = np.zeros((6, 6))
    for parent, item, quantity in ROWS:
        direct[items.index(item), items.index(parent)] = quantity
    totals = np.linalg.inv(np.eye(6) - direct) @ [8, 12, 0, 0, 0, 0]
    steady = {
        "markets.bike.demand": {"law": "constant", "value": 8},
        "markets.trike.demand": {"law": "constant", "value": 12},
        "run.periods": 40,
    }
    results = tierflow.run(tierflow.import_bom(bom).data, set=steady, replications=1)
    assert results.mean("ordered").loc["factory"].loc[items].iloc[:, 0].tolist() == list(totals)


def test_the_command_prints_its_assumptions_and_writes_them_as_comments(bom, cli):
    out = bom.with_name("bike.toml")
    code, printed, _ = cli("import", bom, "--out", out, "--assume", "lead_time=12")
    assert code == 0
    lines = out.read_text(encoding="utf-8").splitlines()
    comment = " ".join(line[2:] for line in lines if line.startswith("#"))
    assert comment.split() == printed.removesuffix(f"Wrote {out}\n").split()
    for subject in ("Demand", "Production time", "Unit cost", "Risk", "Plant", "Run"):
        assert f"- {subject}:" in printed
    assert "Lead time: 12 days" in printed
    assert {link.lead_time for link in tierflow.check(out).scenario.links.values()} == {12}


def test_a_workbook_and_a_frame_give_what_the_text_gives(bom):
    path = workbook(bom.with_name("bom.xlsx"), Other=[["x"], [1]], BOM=[HEADER, *ROWS])
    wanted = tierflow.import_bom(bom).data
    assert tierflow.import_bom(path, sheet="BOM").data == wanted
    assert tierflow.import_bom(pd.DataFrame(ROWS, columns=HEADER)).data == wanted
    with pytest.raises(tierflow.InputError, match="--sheet"):
        tierflow.import_bom(path)


def test_names_stay_text_in_the_scenario_and_its_comments(tmp_path):
    names = ['a"\\b', "[run]", "x.y = 1", "#1"]
    frame = pd.DataFrame({"Parent": "factory", "Child": names, "Qty": 1, "a\n[run]\x1b": "z"})
    notes = tierflow.import_bom(frame, tmp_path / "s.toml").notes
    data = tomllib.loads((tmp_path / "s.toml").read_text(encoding="utf-8"))
    assert list(data["plants"]["factory"]["makes"]["factory"]["uses"]) == names
    assert all(map(str.isprintable, notes))


def test_a_doubt_is_a_warning_in_python():
    frame = pd.DataFrame({"Parent": ["A"], "Child": "B", "Qty": 1, "Yield": 0.9})
    with pytest.warns(tierflow.TierflowWarning, match="Yield"):
        tierflow.import_bom(frame)


def test_nothing_is_replaced_unasked_and_the_bom_never(bom, cli):
    path = workbook(bom.with_name("bom.xlsx"), BOM=[HEADER, *ROWS])
    before = path.read_bytes()
    assert "--overwrite" in cli("import", bom, "--out", path)[2]
    assert "being imported" in cli("import", path, "--out", path, "--overwrite")[2]
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--assume", "demnad=5"], 'mean "demand"'),
        (["--assume", "lead_time=2.5"], "whole number"),
        (["--assume", "holding_rate=25"], "too large"),
        (["--column", "LT"], "needs a name and a value"),
        (["--repeats", "twice"], "sum or once"),
        (["--chain", "7"], "Willems"),
    ],
)
def test_a_bad_option_is_refused(bom, cli, flags, said):
    code, _, error = cli("import", bom, "--out", bom.with_name("s.toml"), *flags)
    assert (code, said in error, bom.with_name("s.toml").exists()) == (2, True, False)


@pytest.mark.long
def test_plan_and_compare_work_on_some_thousand_rows(tmp_path):
    rows = [(f"A{n % 10}", f"S{n}", 1 + n % 2, 2, "") for n in range(200)]
    rows += [(f"S{n // 10}", f"P{n % 901}", 2, 5 + n % 901 % 4, "Acme") for n in range(2000)]
    frame = pd.DataFrame(rows, columns=[*HEADER, "Lead time", "Supplier"])
    data = tierflow.import_bom(frame, assume={"supplier_time": 3}).data
    assert len(tierflow.plan(data)) == 10 + 200 + 2 * 901
    results = tierflow.compare(data, "orders,planning-bom", replications=2)
    assert (results.mean("fill_rate").loc["factory", "A0"] > 0.98).all()


def test_orders_and_launches_keep_to_the_tables_minimums():
    frame = pd.DataFrame([["A", "W", 2, 70], ["W", "S", 3, 500]], columns=[*HEADER, "MOQ"])
    data = tierflow.import_bom(frame).data
    trace = tierflow.run(data, set={"run.periods": 60}, replications=1).trace
    least = trace[trace.ordered > 0].groupby("item", observed=True).ordered.min()
    assert (least["W"], least["S"]) == (70, 500)
