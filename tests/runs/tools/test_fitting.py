import tomllib

import numpy as np
import pandas as pd
import pytest

from tierflow.network.errors import InputError, TierflowWarning
from tierflow.network.files.loading import scenario_from
from tierflow.runs.tools.fitting import fit

MIX = np.array([0.5, 0.3, 0.195, 0.005])


def frame(counts):
    return pd.DataFrame(counts, columns=[*"ABCD"]).assign(period=range(1, len(counts) + 1))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "h.csv").write_text("period,A,[b]B,C\n1,10,10,10\n2,20,20,20\n")
    return tmp_path / "h.csv"


def test_a_known_dispersion_is_recovered(rng):
    counts = rng.multinomial(1000, rng.dirichlet(MIX * (1000 - 6) / (6 - 1), 1500))
    result = fit(frame(counts))
    assert result.volume == 1000
    assert result.dispersion == pytest.approx(6, rel=0.1)
    assert result.short_term_dispersion == pytest.approx(6, rel=0.1)
    assert result.gamma < 0.05


def test_the_best_gamma_of_a_noisy_random_walk_is_muths(rng):
    # Steps of half the noise's variance give a weight of 1/2.
    demand = 5000 + rng.normal(0, 20 * 0.5**0.5, 3000).cumsum() + rng.normal(0, 20, 3000)
    assert fit(pd.DataFrame({"demand": demand.round()})).gamma == pytest.approx(0.5, abs=0.05)


def test_changes_of_mix_and_volume_are_dated(rng):
    spans = [(1000, MIX, 30), (1000, [0.5, 0.2, 0.295, 0.005], 20), (600, MIX, 20)]
    changes = fit(frame(np.vstack([rng.multinomial(*span) for span in spans]))).changes
    found = changes[["period", "kind"]].to_numpy().tolist()
    assert found == [["31", "mix"], ["51", "mix"], ["51", "volume"]]
    assert changes.iloc[2][["before", "after"]].tolist() == [1000, 600]


def test_a_steady_history_seldom_shows_a_change(rng):
    found = [len(fit(frame(rng.multinomial(500, MIX, 40))).changes) for _ in range(100)]
    assert np.count_nonzero(found) <= 3


def test_since_and_top_narrow_the_history(file):
    assert fit(file, since=2, top=1).mix["quantity"].to_dict() == {"other": 40, "A": 20}


def test_the_written_shares_sum_to_one_and_the_path_is_relative(file, tmp_path):
    fit(file, out=tmp_path / "in" / "line.toml", replay=True, station="engine")
    line = tomllib.loads((tmp_path / "in" / "line.toml").read_text())["lines"]["assembly"]
    assert (line["volume"], line["history"]) == (45, "../h.csv")
    assert sum(line["stations"]["engine"].values()) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("replay", [False, True])
def test_the_written_section_is_a_valid_line(rng, tmp_path, replay):
    counts = rng.multinomial(1000, rng.dirichlet(MIX * 100, 20))
    frame(counts).to_csv(tmp_path / "h.csv", index=False)
    result = fit(tmp_path / "h.csv", period="period", out=tmp_path / "line.toml", replay=replay)
    data = tomllib.loads((tmp_path / "line.toml").read_text())
    data |= {"format": 1, "run": {"periods": 20}}
    line = scenario_from(data, tmp_path).lines["assembly"]
    assert line.stations["variant"]["A"] == pytest.approx(counts[:, 0].mean() / 1000)
    assert line.detection.gamma == result.gamma


def test_nothing_is_overwritten_unasked(cli, file, tmp_path):
    (out := tmp_path / "line.toml").write_text("mine")
    assert (cli("fit", file, "--out", out)[0], out.read_text()) == (2, "mine")
    assert cli("fit", file, "--out", file, "--overwrite")[0] == 2
    assert cli("fit", file, "--out", out, "--overwrite")[0] == 0


def test_names_reach_the_terminal_as_typed(cli, file):
    assert "[b]B" in cli("fit", file)[1]


def test_a_history_of_zeros_is_refused():
    with pytest.raises(InputError, match="nothing to fit"):
        fit(frame(np.zeros((3, 4))))


def test_the_norway_mix_varies_40_to_65_times_more_than_a_multinomial(real_data):
    with pytest.warns(TierflowWarning, match="repeated|unnamed"):
        assert 40 < fit(real_data / "norway-car-sales-by-make.csv", top=10).dispersion < 65


def test_a_single_day_gives_a_mix_and_admits_the_rest_is_unknown(cli, real_data):
    code, out, _ = cli("fit", real_data / "renault-vehicles-024.txt")
    assert code == 0
    assert f"{302 / 1260:.2%}" in out
    assert out.count("unknown") == 2
