"""What `run` and `compare` print, on cases that invite a wrong conclusion."""

import re

import pytest
from scenario_files import CASES

import tierflow


@pytest.fixture(autouse=True)
def _narrow(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def test_furniture_has_no_winner_and_shows_promises_and_products(cli, tmp_path):
    options = ["--sharing", "orders,demand", "--replications", 8, "--workers", 1]
    code, printed, error = cli("compare", CASES / "furniture.toml", *options, "--out", tmp_path)
    assert code == 0
    assert "warning: a promised risk is missed under demand" in error
    assert "cost nothing, which flatters demand" in error
    assert "No winner" in printed

    results = tierflow.Results.read(tmp_path)
    risks = results.mean("cycle_risk").loc["board-mill", "demand"]
    assert re.search(rf"demand +\S+ +1\.00% +!{risks.max():.2%}", printed)
    products = results.mean("product_fill_rate").loc[("*", "*"), "demand"]
    shown = re.search(r"^demand .* ([\d.]+)%", printed, re.MULTILINE)[1]
    assert float(shown) == pytest.approx(100 * products, abs=0.005)

    headline = results.finding.splitlines()[0]
    assert headline.startswith("A promised risk is missed under demand")
    assert headline.endswith("too differently for cost to name a winner.")
    assert "least" not in results.finding
    assert "of products on time" in results.finding


def test_one_history_is_one_path_with_no_claim_about_chance(cli, tmp_path):
    _, printed, _ = cli("compare", CASES / "one-history.toml", "--workers", 1, "--out", tmp_path)
    report = tierflow.Results.read(tmp_path)._report
    captions = [part.caption for part in report.parts]
    cells = report.lead[0].shown.to_string()
    for text in printed, str(report.finding), cells, *captions, *report.facts.values():
        assert not re.search("±|noise|95%|--replications", text)
    assert "one path" in printed
    assert report.finding.headline.startswith("On this one path")


def test_long_names_and_large_figures_fit_80_columns_with_every_figure_whole(cli, tmp_path):
    text = (CASES / "furniture.toml").read_text(encoding="utf-8")
    text = text.replace("board-mill", "the-board-mill-behind-the-old-railway-station")
    (tmp_path / "long.toml").write_text(text.replace("volume = 120", "volume = 12000"))
    options = ["--sharing", "planning-bom", "--replications", 2, "--set", "run.periods=80"]
    _, printed, _ = cli("run", tmp_path / "long.toml", *options, "--workers", 1)
    assert max(map(len, printed.splitlines())) <= 80
    figures = r"planning-bom +[\d,]+ +1\.00% +!?[\d.]+% +[\d.]+% +[\d,.]+ +[\d,.]+\s*$"
    assert len(re.findall(figures, printed, re.MULTILINE)) == 3


def test_a_sweep_tells_its_extent_unless_the_extent_is_varied(cli):
    def heading(varied):
        options = ["--vary", varied, "--replications", 2, "--workers", 1]
        return cli("sweep", "two-level-platform", *options)[1].splitlines()[0]

    assert "2 replications of" in heading("run.sharing.forecast_factor=0.5,2")
    assert "differ in their [run]" in heading("run.seed=1,2")
