"""`gains` on networks whose savings can be worked by hand, and on any network."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from random_networks import scenarios
from shops import constant, link, market, network

import tierflow
from tierflow import InputError
from tierflow.runs.studies.gains import study

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")

STUBBORN = {"method": "smoothing", "gamma": 1e-9}


def maker(item, saving, **recipe):
    """Until it is told that demand is 10 it expects 20, and so holds 10 too many."""
    wrong = {"forecast": STUBBORN, "forecast_start": {"factor": 2}, "holding_cost": saving / 10}
    return {"makes": {item: {"time": 1, **recipe}}, **wrong}


def told(plants, links, items):
    markets = {item: market("shop", constant(10), item) for item in items}
    tables = {"markets": markets, "plants": {"shop": {}, **plants}, "links": links}
    return network(16, warmup=8, sharing="planning-bom", defaults={"risk": 0.5}, **tables)


def chain(first=6, second=30, side=8):
    """The mill saves only once the works is told too. The smith needs just the shop."""
    plants = {"works": maker("A", first, uses={"B": 1}), "mill": maker("B", second)}
    plants["works"]["stocks"] = {"B": {"holding_cost": 0, "forecast_start": {"factor": 1}}}
    links = {
        "side": link("shop", 0, "smith", "C"),
        "far": link("works", 0, "mill", "B"),
        "near": link("shop", 0, "works"),
    }
    return told(plants | {"smith": maker("C", side)}, links, "AC")


def star(count):
    plants = {f"p{n}": maker(f"i{n}", n + 1) for n in range(count)}
    links = {f"l{n}": link("shop", 0, f"p{n}", f"i{n}") for n in range(count)}
    return told(plants, links, [f"i{n}" for n in range(count)])


def column(results, name):
    return results.owners.set_index("owner")[name].to_dict()


@pytest.fixture(scope="module")
def divided(tmp_path_factory):
    out = tmp_path_factory.mktemp("gains") / "study"
    return tierflow.gains(chain(), out=out), out


def test_each_saving_is_divided_equally_among_those_that_it_needs(divided):
    results, _ = divided
    assert column(results, "gain") == pytest.approx({"shop": 0, "works": 6, "mill": 30, "smith": 8})
    values = {"shop": 3 + 10 + 4, "works": 3 + 10, "mill": 10, "smith": 4}
    assert column(results, "shapley") == pytest.approx(values)
    payments = {"shop": 17, "works": 7, "mill": -20, "smith": -4}
    assert column(results, "payment") == pytest.approx(payments)
    assert "mill pays shop 17" in results.finding and "No group would" in results.finding


def test_the_roll_out_begins_with_a_small_gain_that_opens_a_large_one(divided):
    rollout = divided[0].rollout
    assert rollout["link"].tolist() == ["near", "far", "side"]
    assert rollout["gain"].tolist() == pytest.approx([6, 30, 8])


def test_the_folder_has_the_tables_and_gives_the_same_report_again(divided):
    results, out = divided
    owners = pd.read_csv(out / "owners.csv")
    assert list(owners) == ["owner", "baseline_cost", "cost", "gain", "shapley", "payment"]
    pd.testing.assert_frame_equal(owners, results.owners, check_dtype=False)
    assert tierflow.report(out).finding == results.finding
    assert tierflow.gains(chain(), out=out, resume=True).owners.equals(results.owners)
    with pytest.raises(InputError, match="differs in: permutations"):
        tierflow.gains(chain(), permutations=5, out=out, resume=True)


def test_a_group_that_would_do_better_alone_is_named():
    """The smith is told thrice its demand, holds 20 too many, and so loses 8."""
    results = tierflow.gains(chain(), set={"links.side.cooperation.inflation": 2})
    groups = results.coalitions.set_index("members")
    assert groups.loc["shop + works + mill", "margin"] == pytest.approx(-4)
    assert groups.loc["smith", "is_better_alone"]
    assert "costs more than orders for smith (by 8" in results.finding
    assert "would do better alone" in results.finding


def test_a_link_within_one_owner_is_that_owners_alone():
    results = tierflow.gains(chain(), set={"plants.works.owner": "shop"})
    assert column(results, "shapley") == pytest.approx({"shop": 6 + 15 + 4, "mill": 15, "smith": 4})


def test_a_link_with_a_scheme_of_its_own_keeps_it_and_its_supplier_rides_free():
    results = tierflow.gains(chain(), set={"links.far.sharing": "planning-bom"})
    assert column(results, "shapley") == pytest.approx(
        {"shop": 22, "works": 18, "mill": 0, "smith": 4}
    )
    assert "would pay better for mill (by 30" in results.finding


def test_many_owners_are_refused_and_then_sampled(cli, tmp_path):
    tierflow.export(star(10), tmp_path / "star.toml")
    code, _, error = cli("gains", tmp_path / "star.toml")
    assert code == 2 and "2,048 coalitions" in error and "1,024" in error
    assert "--permutations" in error
    code, shown, _ = cli(
        "gains", tmp_path / "star.toml", "--permutations", 5, "--out", tmp_path / "o"
    )
    assert code == 0 and "sampled along 5 orders" in shown
    values = pd.read_csv(tmp_path / "o" / "owners.csv")["shapley"]
    assert values.tolist() == pytest.approx([55 / 2, *np.arange(1, 11) / 2])
    assert pd.read_csv(tmp_path / "o" / "rollout.csv")["gain"].round(6).tolist() == [
        *range(10, 0, -1)
    ]


def test_a_sampled_interval_has_the_width_that_the_orders_give():
    """The mill adds 15 to a pair of orders unless it stands between the two others, and else 0."""
    found = tierflow.gains(chain(), permutations=400).shapley.set_index("owner").loc["mill"]
    error = 15 * (2 / 9 / 400) ** 0.5
    assert abs(found["shapley"] - 10) < 3.5 * error
    assert found["shapley_ci_high"] - found["shapley"] == pytest.approx(1.96 * error, rel=0.15)


def test_with_many_links_each_step_takes_the_largest_gain_that_is_open(monkeypatch):
    monkeypatch.setattr(study, "MOST_FOR_BEST", 0)
    assert tierflow.gains(chain(6, 30, 4)).rollout["link"].tolist() == ["near", "far", "side"]
    assert tierflow.gains(chain(6, 30, 8)).rollout["link"].tolist() == ["side", "near", "far"]


def test_a_link_moves_up_once_its_suppliers_other_customer_is_connected():
    ends = {"east": ("works", "e"), "apart": ("smith", "s"), "west": ("works", "w")}
    links = {name: SimpleNamespace(supplier=a, customer=b) for name, (a, b) in ends.items()}

    def total(connected):
        alone = sum({"east": 5, "apart": 3, "west": 1}[name] for name in connected)
        return np.array([alone + 9 * ({"east", "west"} <= connected)])

    savings = SimpleNamespace(links=ends, simulate=list, total=total)
    assert study.greedy_order(savings, links) == ["east", "west", "apart"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sharing": "orders,central"}, "no group can adopt it alone"),
        ({"sharing": "orders,demand,schedule"}, "must name a baseline and another scheme"),
        ({"sharing": "orders"}, "must name a baseline and another scheme"),
        ({"permutations": 1}, "5 or more"),
        ({"set": {"links.l0.sharing": "demand"}}, "none can be connected"),
        ({"set": {"plants.p0.holding_cost": 0}}, "nothing has a cost"),
    ],
)
def test_what_cannot_be_divided_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        tierflow.gains(star(1), **options)


@settings(max_examples=8)
@given(scenarios().filter(lambda scenario: len(scenario["links"]) <= 3))
def test_values_sum_to_the_gain_and_an_owner_whose_link_changes_nothing_gets_none(scenario):
    check_division(scenario)


@pytest.mark.long
@settings(max_examples=20)
@given(scenarios().filter(lambda scenario: len(scenario["links"]) <= 9))
def test_the_same_holds_on_networks_of_many_links(scenario):
    check_division(scenario)


def check_division(scenario):
    if scenario["run"]["sharing"] in ("central", "orders"):
        scenario["run"]["sharing"] = "planning-bom"
        for each in scenario["links"].values():
            each.pop("sharing", None)
    # This maker follows its own sales, whatever it is told, and nobody else uses its item.
    rule = {"rule": "base-stock", "level": 9}
    scenario["plants"] |= {"idle": {"makes": {"X": {"time": 2}}, "policy": rule}, "kiosk": {}}
    scenario["markets"]["passers"] = market("kiosk", {"law": "poisson", "mean": 4}, "X")
    scenario["links"]["idle"] = link("kiosk", 1, "idle", "X")
    scenario["defaults"].pop("shelf_life", None)
    if scenario["run"]["sharing"] == "vmi":
        scenario["links"]["idle"]["cooperation"] = {"relays": False}
    results = tierflow.gains(scenario, trace=0, workers=1)
    before, after = results.mean("cost").loc[("*", "*")]
    totals, near = results.owners.sum(), {"abs": 1e-9 * (1 + before)}
    assert (totals["baseline_cost"], totals["cost"]) == pytest.approx((before, after))
    assert (totals["gain"], totals["shapley"]) == pytest.approx([before - after] * 2, **near)
    assert totals["payment"] == pytest.approx(0, **near)
    assert results.rollout["gain"].sum() == pytest.approx(before - after, **near)
    assert column(results, "shapley")["idle"] == 0
    assert results.finding
