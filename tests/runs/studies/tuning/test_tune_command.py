"""What `tune` reports, warns of, writes and refuses."""

import json
import warnings

import optima
import pandas as pd
import pytest
from searches import LEVEL, best, fill_rate, newsvendor, newsvendor_cost, tuned, two_tiers
from shops import constant, link

import tierflow
from tierflow.runs.studies.trials import Trials

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")


def test_the_gain_is_measured_on_the_numbers_of_a_plain_run():
    results = tuned(newsvendor(backlog_cost=9))
    runs = [
        tierflow.run(each) for each in (newsvendor(backlog_cost=9), results.scenarios["orders"])
    ]
    start, end = (each.mean("cost").loc["*", "*"].item() for each in runs)
    gain, low, high = results.record["tuning"]["orders"]["gain"]
    assert gain == pytest.approx(start - end)
    assert low < newsvendor_cost(60, 9) - newsvendor_cost(20, 9) < high
    pd.testing.assert_frame_equal(results.summary, runs[1].summary)


def test_the_search_never_sees_the_reported_replications(monkeypatch):
    seen, run = [], Trials.run
    monkeypatch.setattr(Trials, "run", lambda *given: seen.append(given[3]) or run(*given))
    tuned(newsvendor(backlog_cost=9))
    assert seen[-1] == range(50) and min(each.start for each in seen[:-1]) > 10_000_000


def test_a_small_budget_is_kept_and_said_to_be_too_small():
    chain = optima.serial(*optima.SERIAL["four stages, 1"][0])
    vary = {f"plants.s{n}.policy.level": (0, 400) for n in range(4)}
    with pytest.warns(tierflow.TierflowWarning, match="still improving"):
        results = tierflow.tune(chain, vary=vary, budget=60, workers=1, set={"run.periods": 100})
    assert results.record["tuning"]["orders"]["tried"] <= 60


def test_a_best_value_at_the_end_of_a_range_is_pointed_out():
    with pytest.warns(tierflow.TierflowWarning, match="end of its range"):
        tierflow.tune(newsvendor(backlog_cost=9), vary={LEVEL: (30, 50)})


def test_a_risk_that_cannot_shed_enough_stock_is_pointed_out():
    """`cover` holds stock as if all came from the slow source."""
    shop = newsvendor(backlog_cost=9)
    shop["plants"]["shop"]["policy"] = "cover"
    shop["links"]["far"] = link("shop", 30, share=0.2)
    with pytest.warns(tierflow.TierflowWarning, match="lowest or the highest risk"):
        tierflow.tune(shop, budget=40, workers=1)


def test_any_name_can_be_tuned():
    name, shop = """Joe's "a.b" shop""", newsvendor(backlog_cost=9)
    shop["plants"] = {name: shop["plants"]["shop"]}
    shop["markets"]["town"]["at"] = shop["links"]["supply"]["to"] = name
    assert best(shop) == [20]


def test_overwriting_spares_a_file_of_ones_own_among_the_tuned(tmp_path):
    options = {"out": tmp_path / "out", "overwrite": True, "budget": 10}
    for _ in range(2):
        tuned(newsvendor(backlog_cost=9), **options)
    (tmp_path / "out" / "tuned" / "mine.toml").write_text("format = 2")
    with pytest.raises(tierflow.InputError, match='holds "tuned"'):
        tuned(newsvendor(backlog_cost=9), **options)


def test_a_tuned_risk_is_no_promise_and_raises_no_warning():
    chain = two_tiers()
    chain["plants"]["works"]["risk"] = 0.9
    with pytest.warns(tierflow.TierflowWarning, match="most cycles end short"):
        tierflow.check(chain)
    with warnings.catch_warnings(action="error"):
        tierflow.check(chain, {"run.tuned": True})
    assert (
        tierflow.run(chain, set={"run.tuned": True}).tables["stocks"]["promised_risk"].isna().all()
    )


def test_one_path_is_tuned_exactly_and_said_to_be_fitted():
    shop = newsvendor(backlog_cost=9)
    shop["markets"]["town"]["demand"] = constant(7)
    with pytest.warns(tierflow.TierflowWarning, match="fitted to the one path"):
        assert tierflow.tune(shop).tuning["best"].tolist() == [21]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["silent-plant"], "nothing has a cost"),
        (["two-level-platform"], "no shortage has a cost"),
        (["beer-game", "--service", "99"], "such as 0.99"),
        (["beer-game", "--budget", "1"], "10 or more"),
        (["beer-game", "--vary", "defaults.risc=0.1..0.2"], 'Did you mean "risk"'),
        (["beer-game", "--vary", "defaults.risk=0.1"], "nothing to vary"),
        (["beer-game", "--vary", "defaults.risk=0.1..0.2"], "nothing to vary"),
        (["beer-game", "--vary", "run.seed=1..9"], "cannot be tuned"),
        (["beer-game", "--vary", "defaults.forecast.gamma=0.9..0.1"], "lower end first"),
    ],
)
def test_bad_input_is_told_how_to_mend(cli, tmp_path, arguments, words):
    code, _, error = cli("tune", *arguments, "--out", tmp_path / "out")
    assert code == 2 and words in error and not any(tmp_path.iterdir())


def test_a_service_out_of_reach_is_refused_with_the_best_that_was_found():
    assert fill_rate(15) == pytest.approx(0.713, abs=0.001)
    with pytest.raises(tierflow.InputError, match=r"The best serves 71%.*policy.level = 15"):
        tuned(newsvendor(), vary={LEVEL: (0, 15)}, service=0.99)


def test_the_command_prints_the_settings_and_writes_strict_json(cli, tmp_path):
    tierflow.export(newsvendor(backlog_cost=9), tmp_path / "shop.toml")
    code, shown, _ = cli(
        "tune", tmp_path / "shop.toml", "--replications", 1, "--out", tmp_path / "o"
    )
    assert code == 0 and f"orders  {LEVEL}     60    20" in shown
    json.loads((tmp_path / "o" / "run.json").read_text(), parse_constant=pytest.fail)


def test_progress_is_told_all_through_the_search():
    told = []
    tuned(newsvendor(backlog_cost=9), progress=lambda done, total: told.append(done / total))
    assert told == sorted(told) and told[0] < 0.1 and told[-1] == 1 and len(set(told)) > 5
