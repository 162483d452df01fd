import itertools
import json
import math
import random
import tomllib

import pandas as pd
import pytest
from scipy.stats import norm
from shops import link, market, network
from workbooks import workbook

import tierflow
from tierflow.runs.studies.placement.solver import Stage, solve
from tierflow.runs.validation.optima import camera

CHAINS = {
    **{1: 19_832.31, 2: 27_183_931.54, 4: 139_893.44, 13: 17_403_388.08, 17: 3_108_231.46},
    **{22: 2_314_348.27, 25: 3_260_685.05, 34: 2_467_829.78, 35: 5_127_508.99, 38: 2_438_655.75},
}
Z = norm.isf(0.05)


def placed(scenario, **options):
    return tierflow.place(scenario, replications=0, **options)


def cost_of(stages, times):
    return sum(
        s.weight * math.sqrt(max(max((times[n] for n in s.suppliers), default=0) + s.time - own, 0))
        for s, own in zip(stages, times, strict=True)
    )


def random_stages(seed, count, chance=0.5):
    draw = random.Random(seed)
    suppliers = [tuple(n for n in range(m) if draw.random() < chance) for m in range(count)]
    used = set(itertools.chain(*suppliers))
    stages = []
    for n, own in enumerate(suppliers):
        limits = draw.choice([(0, math.inf)] * 6 + [(1, 1), (2, math.inf), (0, 1)])
        limits = limits if n in used else (0, draw.choice([0, 1, 3]))
        stages.append(Stage(draw.randint(0, 2), draw.uniform(0, 2 + 2 * n), own, *limits))
    return stages


def least_cost(stages):
    """Every choice of service times, but for those that are longer than the stage needs."""

    def best(times):
        if len(times) == len(stages):
            return cost_of(stages, times)
        stage = stages[len(times)]
        needed = max((times[n] for n in stage.suppliers), default=0) + stage.time
        last = max(min(stage.most, needed), stage.least)
        return min(best([*times, days]) for days in range(stage.least, last + 1))

    return best([])


def test_the_solver_equals_brute_force_and_proves_it():
    for seed in range(300):
        stages = random_stages(seed, 3 + seed % 6)
        found = solve(stages)
        assert found.cost == pytest.approx(least_cost(stages), rel=1e-9), seed
        assert found.cost == pytest.approx(cost_of(stages, found.service_times))
        assert found.lower_bound == pytest.approx(found.cost, rel=1e-8)
        assert all(s.least <= n <= s.most for s, n in zip(stages, found.service_times, strict=True))


def test_a_search_that_is_cut_short_brackets_the_optimum():
    gaps = 0
    for seed in range(40):
        stages = random_stages(seed, 30, 0.15)
        rough, exact = solve(stages, most_work=0), solve(stages)
        assert rough.lower_bound - 1e-9 <= exact.cost <= rough.cost + 1e-9
        gaps += rough.lower_bound < rough.cost * (1 - 1e-6)
    assert gaps


@pytest.mark.parametrize(("limits", "cost"), [({}, 71_475.76), ({"works/imager": 0}, 77_702.7)])
def test_the_camera_costs_what_graves_and_willems_found(limits, cost):
    assert placed(camera(), service_times=limits).cost == pytest.approx(cost, rel=1e-6)


@pytest.mark.parametrize(
    "chain",
    [
        n if n in (1, 2, 4, 13, 17, 25) else pytest.param(n, marks=pytest.mark.long)
        for n in range(1, 39)
    ],
)
def test_each_real_chain_is_proved(chain, real_data):
    found = placed(real_data / "willems-2008-chains.xlsx", chain=chain)
    assert found.lower_bound == pytest.approx(found.cost, rel=1e-8)
    assert found.placement["cost"].sum() == pytest.approx(CHAINS.get(chain, found.cost), rel=1e-6)


def two_paths(path):
    """A part reaches the product twice, and a stage time of 2.2 counts as 3."""
    stages = [
        ["Stage Name", "stageTime", "stageCost", "avgDemand", "stdDevDemand", "serviceLevel"],
        ["part", 9, 1],
        ["left", 0, 100],
        ["right", 0, 100],
        ["product", 2.2, 10, 50, 10, 0.95],
    ]
    arcs = [["sourceStage", "destinationStage"], ["part", "left"], ["part", "right"]]
    arcs += [["left", "product"], ["right", "product"]]
    return workbook(path, **{"01_SD": stages, "01_LL": arcs})


def test_a_chain_counts_paths_and_rounds_times_up(tmp_path):
    found = placed(two_paths(tmp_path / "chains.xlsx"), holding_rate=0.5)
    assert found.cost == pytest.approx(0.5 * Z * 10 * (1 * 2 * 9**0.5 + 212 * 3**0.5))


def three_stages(firm_horizon=0, **costs):
    demand = {"law": "normal", "mean": 1000, "sd": 100}
    scenario = network(
        300,
        100,
        30,
        "planning-bom",
        defaults={"risk": 0.05},
        markets={"town": market("shop", demand, "B", firm_horizon=firm_horizon)},
        plants={
            "shop": {"holding_cost": 1.2},
            "works": {"holding_cost": 1.1, "makes": {"B": {"time": 2, "uses": {"A": 1}}}},
            "mill": {"holding_cost": 1, "makes": {"A": {"time": 3}}},
        },
        links={"out": link("shop", 1, "works", "B"), "in": link("works", 2, "mill")},
    )
    return scenario | {"format": 2}


@pytest.mark.parametrize("firm_horizon", [0, 4, 9])
def test_a_firm_horizon_is_time_that_the_customer_grants(firm_horizon):
    """Little value is added, so all stock sits at one place. The 9 days include the sale's."""
    found = placed(three_stages(firm_horizon))
    assert found.placement["net_time"].sum() == 9 - firm_horizon
    assert found.placement["safety_stock"].sum() == pytest.approx(
        Z * 100 * math.sqrt(9 - firm_horizon), rel=1e-4
    )


@pytest.mark.parametrize("limits", [{}, {"mill": 0}, {"works": (0, 1), "works/A": 4}])
def test_the_agents_hold_the_safety_stocks_of_the_model(limits):
    found = placed(three_stages(2), service_times=limits)
    model = found.placement.set_index(["site", "item"])["safety_stock"]
    held = tierflow.plan(found.scenario)["safety_stock"]
    assert held.to_dict() == pytest.approx(model.to_dict(), abs=1)


def test_the_achieved_figures_are_those_of_the_one_stock_that_is_held():
    found = tierflow.place(three_stages())
    achieved, sd = found.record["achieved"], 300
    on_hand = sd * (Z * 0.95 + norm.pdf(Z))
    assert achieved["stock"][0] == pytest.approx(on_hand, rel=0.03)
    assert achieved["cost"][0] == pytest.approx(1.2 * on_hand, rel=0.03)
    assert achieved["cycle_service"][0] == pytest.approx(0.95, abs=0.01)
    assert found.achieved.set_index("site")["stock"].drop("shop").sum() == 0


def two_items(**terms):
    demand = {"law": "poisson", "mean": 100}
    return network(
        30,
        markets={
            item: market("shop", demand, item, firm_horizon=n) for item, n in (("A", 9), ("B", 4))
        },
        plants={
            "shop": {"holding_cost": 9},
            "works": {"holding_cost": 1, "makes": {"A": {"time": 5}, "B": {"time": 5}}},
        },
        links={"l": link("shop", 1, "works", **terms) | {"items": ["A", "B"]}},
    )


def test_items_with_unlike_service_times_get_links_of_their_own():
    links = placed(two_items()).scenario["links"]
    assert {each["due"]: each["items"] for each in links.values()} == {6: ["A"], 3: ["B"]}


def test_items_that_share_a_capacity_keep_one_link_and_the_model_knows():
    found = placed(two_items(capacity=500))
    assert [(each["due"], each["items"]) for each in found.scenario["links"].values()] == [
        (3, ["A", "B"])
    ]
    assert list(found.placement.query("site == 'works'")["net_time"]) == [3, 3]


def test_what_the_model_cannot_answer_for_is_said():
    scenario = three_stages()
    scenario["plants"]["mill"]["risk"] = 0.6
    scenario["links"]["far"] = link("works", 9, share=0.2)
    with pytest.warns(tierflow.TierflowWarning):
        finding = placed(scenario).finding
    assert "several suppliers" in finding and "A risk of 0.5 or more, at 1 stock" in finding


@pytest.mark.parametrize("command", ["run", "tune", "place", "plan"])
def test_results_never_replace_the_scenario_that_they_come_from(cli, tmp_path, command):
    placed("automotive", out=tmp_path)
    code, _, error = cli(command, tmp_path / "placed.toml", "--out", tmp_path, "--overwrite")
    assert code == 2 and "would replace" in error and (tmp_path / "placed.toml").exists()


def test_placing_a_placed_scenario_changes_nothing():
    first = placed("automotive")
    assert placed(first.scenario).cost == pytest.approx(first.cost)


def test_the_folder_holds_the_placement_a_scenario_that_runs_and_the_report(cli, tmp_path):
    code, shown, _ = cli("place", "automotive", "--replications", 4, "--out", tmp_path / "p")
    assert code == 0 and "The agents" in shown
    table = pd.read_csv(tmp_path / "p" / "placement.csv")
    assert list(table) == ["site", "item", "service_time", "net_time", "safety_stock", "cost"]
    record = json.loads((tmp_path / "p" / "run.json").read_text())
    assert record["lower_bound"] == pytest.approx(table["cost"].sum())
    assert tomllib.loads((tmp_path / "p" / "placed.toml").read_text()) == record["scenario"]
    page = (tmp_path / "p" / "report.html").read_bytes()
    report = tierflow.report(tmp_path / "p")
    assert report.figures["network"].data[-1].marker.colorbar.title.text == "Cost of safety stock"
    assert b"The model and the agents" in page


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--service-time", "cars/M1=7"], "waits at most 6 days"),
        (["--service-time", "foundry=3", "--service-time", "foundry/H1=0..1"], "conflicts with --"),
        (["--service-time", "foundry=5..2"], "lower end first"),
        (["--service-time", "foundry=soon"], "not whole days"),
        (["--service-time", "foundy=1"], 'Did you mean "foundry"'),
        (["--service-time", "foundry"], "not SITE/ITEM=DAYS"),
        (["--holding-rate", "0.2"], "give each stock a holding_cost"),
        (["--chain", "7"], "for the workbook"),
        (["--sharing", "central"], "no placement would be kept"),
        (["--set", "defaults.risk=0.5"], "nothing to minimise"),
    ],
)
def test_bad_input_is_told_how_to_mend(cli, arguments, words):
    code, _, error = cli("place", "automotive", *arguments)
    assert code == 2 and words in error
