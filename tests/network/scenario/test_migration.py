"""Format 1 keeps its numbers, and all that is written is of format 2."""

import tomllib

import pandas as pd
import pytest
from scenario_files import THREE_TIERS

import tierflow
from tierflow.runs.scenarios import EXAMPLES, example_names

SHORT = {"run.periods": 60, "run.warmup": 10, "run.replications": 3}


def trace(scenario, **settings):
    return tierflow.run(scenario, "orders", set=SHORT | settings).trace


def test_the_old_defaults_are_written_out_and_nothing_else_changes():
    given = tomllib.loads(THREE_TIERS.read_text())
    defaults = given["defaults"] | {"sizing": "textbook", "learns_lead_time": False}
    assert tierflow.load(THREE_TIERS).as_data() == given | {"format": 2, "defaults": defaults}


def test_format_1_keeps_the_textbook_rule_and_format_2_leaves_it():
    def foundry(scenario, **settings):
        results = tierflow.run(scenario, "orders", set=settings)
        return results.mean("bullwhip").loc["foundry", "H1"].item()

    assert foundry(THREE_TIERS) == pytest.approx(33, rel=0.1)
    assert foundry(THREE_TIERS, format=2) < 3


@pytest.mark.parametrize("name", ["old.toml", "old.xlsx", "old"])
def test_an_exported_scenario_of_format_1_is_of_format_2_and_runs_alike(tmp_path, name):
    written = tierflow.export(THREE_TIERS, tmp_path / name)
    assert tierflow.load(written).format == 2
    pd.testing.assert_frame_equal(trace(written), trace(THREE_TIERS))


def test_a_key_that_is_set_means_the_same_before_and_after_the_migration():
    settings = {"lines.assembly.forecast": "holt", "plants.foundry.sizing": "observed"}
    loaded = tierflow.load(THREE_TIERS)
    pd.testing.assert_frame_equal(trace(loaded, **settings), trace(THREE_TIERS, **settings))


def test_tables_that_name_no_format_are_of_the_first():
    frames = tierflow.to_frames("automotive")
    frames["settings"] = frames["settings"].query("key != 'format'")
    assert tierflow.from_frames(**frames).defaults.sizing == "textbook"
    assert tierflow.from_frames(**tierflow.to_frames("automotive")).defaults.sizing == "observed"


def test_examples_templates_and_fits_are_of_format_2(tmp_path):
    files = [EXAMPLES / f"{name}.toml" for name in example_names()]
    files += [tierflow.init(out=tmp_path / "new.toml"), tmp_path / "fitted.toml"]
    tierflow.fit(pd.DataFrame({"day": [1, 2], "A": [4, 6], "B": [5, 5]}), out=files[-1])
    assert {tomllib.loads(file.read_text())["format"] for file in files} == {2}


@pytest.mark.parametrize(
    ("changed", "said"),
    [({"defaults": 3}, "defaults: 3 does not fit"), ({"format": 0}, "format: 0 is not")],
)
def test_a_bad_file_is_refused_as_before(changed, said):
    with pytest.raises(tierflow.InputError, match=said):
        tierflow.load(tomllib.loads(THREE_TIERS.read_text()) | changed)
