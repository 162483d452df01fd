import json
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import optima
import pandas as pd
import pytest
from experiments import assert_identical
from scipy import stats
from shops import constant, link, market

import tierflow
from tierflow.runs.scenarios import example_names
from tierflow.runs.studies.tuning.trials import Trials

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")

CASES = Path(__file__).parents[2] / "cases"
LEVEL = "plants.shop.policy.level"
WITHIN = 1.005


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


def tuned(scenario, sharing=None, **options):
    return tierflow.tune(scenario, sharing, **{"workers": 1, "trace": 0, **options})


def best(scenario, **options):
    return tuned(scenario, **options).tuning["best"].tolist()


def newsvendor(level=60, **costs):
    """Poisson 5 and a window of 3 days."""
    shop = optima.one_shop(5, 2, {"rule": "base-stock", "level": level}, **costs)
    return shop | {"run": shop["run"] | {"periods": 150}}


def newsvendor_cost(level, backlog):
    lefts = level - np.arange(100)
    return stats.poisson(15).pmf(np.arange(100)) @ np.where(lefts > 0, lefts, -backlog * lefts)


def fill_rate(level):
    """What a day adds to the backlog, over its demand."""
    owed = [stats.poisson(mean).expect(lambda d: np.maximum(d - level, 0)) for mean in (15, 10)]
    return 1 - (owed[0] - owed[1]) / 5


@pytest.mark.parametrize("mean", optima.MIN_MAX)
def test_s_and_s_are_found_on_both_sides_of_the_jump(mean):
    *known, least = optima.MIN_MAX[mean]
    assert optima.min_max_cost(mean, *known) == pytest.approx(least, abs=1e-3)
    assert optima.min_max_cost(mean, *best(optima.min_max(mean))) <= WITHIN * least


@pytest.mark.parametrize("case", [n if n.endswith("1") else long(n) for n in optima.SERIAL])
def test_the_levels_of_a_serial_chain_are_found(case):
    chain, known, least = optima.SERIAL[case]
    assert optima.serial_cost(*chain, known) == pytest.approx(least, abs=2e-4)
    assert optima.serial_cost(*chain, best(optima.serial(*chain))) <= WITHIN * least


@pytest.mark.long
@pytest.mark.parametrize("case", optima.SERIAL)
def test_they_are_found_from_wide_ranges_too(case):
    chain, _, least = optima.SERIAL[case]
    vary = {f"plants.s{n}.policy.level": (0, 100) for n in range(4)}
    assert optima.serial_cost(*chain, best(optima.serial(*chain), vary=vary)) <= WITHIN * least


@pytest.mark.long
def test_the_beer_game_is_played_as_well_as_with_stermans_best_parameters():
    desired = {"retailer": 28, "wholesaler": 28, "distributor": 28, "brewery": 20}
    rule = {"rule": "anchoring", "gain": 1, "supply_line": 1}
    known = {f"plants.{name}.policy": rule | {"desired": n} for name, n in desired.items()}
    played = tierflow.run("beer-game", set=known | {"defaults.forecast.gamma": 1e-9})
    found, least = (each.mean("cost").loc["*", "*"].item() for each in (tuned("beer-game"), played))
    assert found <= WITHIN * least


@pytest.mark.long
@pytest.mark.parametrize("case", optima.LOST_SALES)
def test_the_level_and_the_cap_under_lost_sales_are_found(case):
    plain, capped = optima.LOST_SALES[case]
    vary = {LEVEL: "0..60", "links.supply.capacity": "1..20"}
    for found, (*known, least) in (
        (best(optima.lost_sales(*case)), plain),
        (
            best(optima.lost_sales(*case), vary=vary),
            capped,
        ),
    ):
        is_known = found == list(filter(None, known))
        assert is_known or optima.lost_sales_cost(*case, *found) <= WITHIN * least


def test_the_exact_cost_under_lost_sales_is_the_published_one():
    assert optima.lost_sales_cost(1, 4, 12, 6) == pytest.approx(4.0654, abs=1e-4)


@pytest.mark.parametrize(
    ("policy", "level_of"),
    [
        ("cover", lambda risk: stats.poisson(15).isf(risk)),
        ({"rule": "r-Q", "reorder_point": 0, "quantity": 30}, lambda r, q: r + (q + 1) / 2),
        ({"rule": "percentage", "percent": 300}, lambda percent: np.ceil(15 + 0.15 * percent)),
    ],
)
def test_each_rule_finds_the_newsvendors_level(policy, level_of):
    shop = newsvendor(backlog_cost=9)
    shop["plants"]["shop"]["policy"] = policy
    assert level_of(*best(shop)) == stats.poisson(15).ppf(0.9)


def test_kanban_cards_are_as_good_as_the_best_of_a_sweep():
    shop = newsvendor(backlog_cost=9)
    shop["plants"]["shop"]["policy"] = {"rule": "kanban", "cards": 60}
    swept = tierflow.sweep(shop, {"plants.shop.policy.cards": "17..26"}, replications=2000, trace=0)
    costs = swept.mean("cost").loc["*", "*"]["orders"]
    assert costs[best(shop)[0]] <= WITHIN * costs.min()


@pytest.mark.long
def test_a_nervous_forecast_of_steady_demand_is_calmed():
    shop = newsvendor(
        backlog_cost=9, sizing="textbook", forecast={"method": "smoothing", "gamma": 0.8}
    )
    shop["plants"]["shop"]["policy"] = {"rule": "proportional", "gain": 0.2}
    results = tuned(shop)
    found = results.tuning.set_index("key")["best"]
    assert found["plants.shop.forecast.gamma"] < 0.03
    assert 0.6 < found["plants.shop.policy.gain"] < 1.4
    assert results.mean("cost").loc["*", "*"].item() < 1.06 * newsvendor_cost(20, 9)


@dataclass
class Shifted(tierflow.Policy):
    name = "shifted-level"
    offset: float = 0

    def order(self, stock):
        return np.maximum(100 + self.offset - stock.position, 0)


def test_a_policy_of_ones_own_is_tuned_by_its_keys():
    shop = newsvendor(backlog_cost=9)
    shop["plants"]["shop"]["policy"] = "shifted-level"
    assert best(shop, vary={"plants.shop.policy.offset": (-100, 0)}) == [-80]
    with pytest.raises(tierflow.InputError, match="nothing to vary"):
        tuned(shop)


def test_a_list_may_hold_whole_rules_and_invalid_settings_are_passed_over():
    rules = [
        "cover",
        {"rule": "base-stock", "level": 20},
        {"rule": "s-S", "reorder_point": 9, "level": 1},
    ]
    (found,) = best(newsvendor(backlog_cost=9), vary={"plants.shop.policy": rules})
    assert found == '{ rule = "base-stock", level = 20 }'


@pytest.mark.parametrize("costs", [{}, {"holding_cost": 0}, {"backlog_cost": 1}])
@pytest.mark.parametrize("vary", [None, {LEVEL: (0, 60)}])
def test_a_service_gets_the_lowest_level_that_gives_it(costs, vary):
    assert fill_rate(21) < 0.978 < 0.982 < fill_rate(22)
    shop = newsvendor()
    shop["plants"]["shop"] |= costs
    assert best(shop, service=0.978, vary=vary, replications=400) == [22]


def test_a_service_is_sought_at_the_end_of_a_range_without_going_round_for_ever():
    assert best(newsvendor(), service=0.5, vary={LEVEL: (30, 40)}) == [30]


def test_a_service_that_the_least_cost_passes_changes_nothing():
    assert best(newsvendor(backlog_cost=9), service=0.5) == [20]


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


def test_a_scheme_that_cannot_reach_the_common_service_does_not_lower_it():
    results = tuned(newsvendor(backlog_cost=1), "orders,central", budget=20, vary={LEVEL: (22, 30)})
    equal = results.record["equal_service"]
    assert equal["service"] == pytest.approx(fill_rate(22), abs=0.005)
    assert equal["costs"]["central"] is None and "no setting of central" in results.finding


def two_tiers(**cooperation):
    demand = {"law": "poisson", "mean": 50}
    return {
        "format": 2,
        "run": {"periods": 90, "warmup": 20, "replications": 60},
        "defaults": {"risk": 0.2, "sizing": "textbook", "forecast_start": {"factor": 1}},
        "markets": {"town": market("shop", demand, firm_horizon=4)},
        "plants": {
            "shop": {"holding_cost": 1, "backlog_cost": 20},
            "works": {"holding_cost": 0.5, "makes": {"A": {"time": 4}}},
        },
        "links": {"out": link("shop", 1, "works", cooperation=cooperation)},
    }


def test_a_supplier_ignores_a_signal_that_misleads_it():
    results = tuned(two_tiers(inflation=2), "orders,planning-bom", budget=80)
    keys = results.tuning.query("scheme == 'planning-bom'").set_index("key")
    assert keys.loc["links.out.sharing", "best"] == "orders"
    orders, told = results.mean("cost").loc["*", "*"]
    assert told <= orders * 1.01


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    out = tmp_path_factory.mktemp("tuned") / "out"
    with warnings.catch_warnings(action="ignore"):
        return tierflow.tune(two_tiers(), "orders,planning-bom", budget=80, workers=1, out=out), out


def test_each_tuned_file_repeats_its_part_of_the_results(compared):
    results, out = compared
    assert list(pd.read_csv(out / "tuning.csv")) == ["scheme", "key", "start", "best"]
    for scheme in "orders", "planning-bom":
        again = tierflow.run(out / "tuned" / f"{scheme}.toml")
        assert again.mean("cost")[scheme].equals(results.mean("cost")[scheme])
    assert tierflow.report(out).finding == results.finding


def test_the_report_has_a_curve_for_each_scheme_and_the_saving_at_equal_service(compared):
    results, _ = compared
    assert [line.name for line in results.figures["cost-service"].data] == [
        "orders",
        "planning-bom",
    ]
    equal, costs = results.record["equal_service"], []
    for _, curve in results.curves.groupby("scheme", sort=False):
        lates = np.log(1 - curve["service"].to_numpy()[::-1])
        assert len(curve) > 4 and lates.min() <= np.log(1 - equal["service"])
        costs.append(np.interp(np.log(1 - equal["service"]), lates, curve["cost"][::-1]))
    saving, low, _ = equal["savings"]["planning-bom"]
    assert saving == pytest.approx(costs[0] - costs[1], rel=0.02) and low > 0
    assert "planning-bom saves" in results.finding


def test_workers_change_nothing(compared):
    results = tierflow.tune(two_tiers(), "orders,planning-bom", budget=80, workers=2)
    assert results.record["tuning"] == compared[0].record["tuning"]
    assert_identical(results, compared[0])


def test_a_search_that_is_cut_short_resumes_where_it_was(compared, tmp_path, monkeypatch):
    rounds, simulate = [], Trials._simulated

    def counted(*given):
        rounds.append(None)
        if len(rounds) == 12:
            raise KeyboardInterrupt
        return simulate(*given)

    monkeypatch.setattr(Trials, "_simulated", counted)
    options = {"budget": 80, "workers": 1, "out": tmp_path / "out", "resume": True}
    with pytest.raises(KeyboardInterrupt):
        tierflow.tune(two_tiers(), "orders,planning-bom", **options)
    with pytest.raises(tierflow.InputError, match="differs in: budget"):
        tierflow.tune(two_tiers(), "orders,planning-bom", **options | {"budget": 81})
    resumed = tierflow.tune(two_tiers(), "orders,planning-bom", **options)
    assert resumed.record["tuning"] == compared[0].record["tuning"]
    with_resume = len(rounds) - 12
    read_back = tierflow.tune(two_tiers(), "orders,planning-bom", **options)
    assert len(rounds) == 12 + with_resume and read_back.scenarios == resumed.scenarios
    tierflow.tune(two_tiers(), "orders,planning-bom", budget=80, workers=1)
    assert len(rounds) - 12 - with_resume == 11 + with_resume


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


def test_a_stock_whose_shortage_is_free_keeps_its_settings():
    results = tuned(CASES / "capacitated.toml", "planning-bom", set={"run.periods": 300})
    assert list(results.tuning["key"]) == ["plants.works.risk"]
    assert "Not tuned" in results.finding
    assert results.mean("cost").loc["*", "*"].item() == pytest.approx(35.96, rel=0.01)


def test_compare_points_to_tune_where_it_is_unfair(cli):
    _, shown, warned = cli("compare", CASES / "furniture.toml", "--replications", 10)
    assert "tierflow tune" in shown and "tierflow tune" in warned


def test_a_large_network_moves_in_groups_and_finds_each_shops_level():
    """Thirty newsvendors whose backlog costs differ, so that no one risk suits all."""
    prices = np.geomspace(1, 100, 30).round(1).tolist()
    shops = {
        f"shop {n}": {"holding_cost": 1 + n, "backlog_cost": (1 + n) * p}
        for n, p in enumerate(prices)
    }
    scenario = {
        "format": 2,
        "run": {"periods": 100, "replications": 20},
        "markets": {f"{s}'s town": market(s, {"law": "poisson", "mean": 5}) for s in shops},
        "plants": shops,
        "links": {s: link(s, 2) for s in shops},
    }
    levels = stats.poisson(15).isf(best(scenario, budget=100))
    least = stats.poisson(15).ppf(np.divide(prices, np.add(prices, 1)))
    found, known = (
        np.arange(1, 31) @ list(map(newsvendor_cost, each, prices)) for each in (levels, least)
    )
    assert found < 1.02 * known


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


@pytest.mark.long
@pytest.mark.parametrize("name", [*example_names(), "furniture.toml", "capacitated.toml"])
def test_a_scheme_that_tells_more_never_costs_significantly_more(name):
    service = 0.95 if name in ("silent-plant", "two-level-platform") else None
    source = CASES / name if "." in name else name
    results = tuned(source, "orders,demand,schedule,planning-bom", service=service, budget=150)
    totals = results.replications.query("site == '*'")
    costs = totals.pivot(index="replication", columns="scheme", values=results.record["objective"])
    for more, less in ("demand", "orders"), ("schedule", "orders"), ("planning-bom", "schedule"):
        gaps = costs[more] - costs[less]
        assert gaps.mean() <= 2 * np.nan_to_num(gaps.sem())


@pytest.mark.long
@pytest.mark.parametrize("chain", [7, 16])
def test_a_real_chain_is_served_for_less_than_under_any_one_risk(chain, real_data):
    data = tierflow.import_chain(real_data / "willems-2008-chains.xlsx", chain).data
    for plant in data["plants"].values():
        del plant["risk"]
    data["defaults"] = {"risk": 0.05}

    def totals(results):
        return (results.mean(name).loc["*", "*"] for name in ("cost", "customer_fill_rate"))

    (cost,), (service,) = totals(tuned(data, service=0.98))
    risks = np.geomspace(0.003, 0.03, 7).round(5).tolist()
    costs, services = totals(tierflow.sweep(data, {"defaults.risk": risks}, trace=0))
    assert service >= 0.98 and cost < np.interp(-0.98, -services, costs)
