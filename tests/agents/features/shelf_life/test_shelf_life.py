"""Goods that expire: by hand, against a unit-by-unit simulation, and against the newsvendor."""

import copy
import pickle
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from shops import base_stock, constant, days, link, market, mean, network, replay, shop

import tierflow
from tierflow import InputError, Model

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")

POISSON = {"law": "poisson", "mean": 20}
SCHEMES = ["orders", "demand", "schedule", "planning-bom", "leader", "vmi", "central"]


def bakery(demand, life, periods=40, replications=1, warmup=0, firm=0, review=1, **defaults):
    """It bakes in two days, and delivers in one."""
    scenario = network(
        periods,
        replications,
        warmup,
        defaults={"shelf_life": life, "risk": 0.05, **defaults},
        markets={"town": market("shop", demand, firm_horizon=firm)},
        plants={"shop": {"review": review}, "bakery": {"makes": {"A": {"time": 2}}}},
        links={"van": link("shop", 1, "bakery")},
    )
    return scenario | {"format": 2}


def totals(scenario, **options):
    model = Model(scenario, trace=0, **options)
    model.run_model()
    return model.metrics().groupby(["site", "item"], observed=True).mean()


def test_the_oldest_goods_are_used_first_and_waste_is_replaced_and_costed():
    """The opening 10 last through day 3. An order of day 2 comes on day 3, and lasts through 4."""
    settings = base_stock(10, initial=10, shelf_life=3, waste_cost=2, holding_cost=1)
    results = tierflow.run(shop(replay([4, 0, 1, 1, 0]), **settings))
    assert days(results, "stock") == [6, 6, 4, 0, 6]
    assert days(results, "ordered") == [0, 4, 0, 6, 4]
    for row in ("shop", "A"), ("shop", "*"), ("*", "*"):
        assert mean(results, "waste", *row) == pytest.approx((5 + 3) / 5)
        assert mean(results, "cost", *row) == pytest.approx((22 + 2 * 8) / 5)


def unit_by_unit(demand, life, levels, leads, loses):
    """A depot and a shop under base-stock rules, with the day of each unit. Yields their waste."""
    held = {site: [1] * level for site, level in levels.items()}
    coming = {site: defaultdict(list) for site in levels}
    position, owed = dict(levels), dict.fromkeys(levels, 0)
    kept = {"shop": life, "depot": life - leads["shop"]}

    def serve(site):
        held[site].sort()
        served, held[site] = held[site][: owed[site]], held[site][owed[site] :]
        owed[site] -= len(served)
        return served

    for day, sold in enumerate(demand, 1):
        order, position["shop"] = levels["shop"] - position["shop"], levels["shop"]
        owed["depot"] += order
        coming["depot"][day + leads["depot"]] += [day] * (
            levels["depot"] - position["depot"] + order
        )
        position["depot"] = levels["depot"]
        held["depot"] += coming["depot"].pop(day, [])
        coming["shop"][day + leads["shop"]] += serve("depot")
        held["shop"] += coming["shop"].pop(day, [])
        owed["shop"] += sold
        serve("shop")
        position["shop"] -= sold - owed["shop"] * loses
        owed["shop"] *= not loses
        waste = {site: sum(day - made + 1 >= kept[site] for made in held[site]) for site in levels}
        for site, units in waste.items():
            held[site], position[site] = held[site][units:], position[site] - units
        yield [[waste[site], len(held[site]), owed[site]] for site in levels]


@pytest.mark.parametrize(("life", "loses"), [(4, False), (6, False), (5, True)])
def test_two_tiers_agree_with_a_simulation_of_each_unit(life, loses):
    levels, leads = {"shop": 9, "depot": 12}, {"shop": 1, "depot": 2}
    scenario = network(
        150,
        3,
        markets={"town": market("shop", {"law": "negative-binomial", "mean": 3, "sd": 3})},
        plants={site: base_stock(level, initial=level) for site, level in levels.items()},
        links={"down": link("shop", 1, "depot"), "up": link("depot", 2)},
    )
    scenario["plants"]["shop"] |= {"shelf_life": life, "lost_sales": loses}
    results = tierflow.run(scenario, trace=3)
    for number, trace in results.trace.groupby("replication"):
        demand = trace.loc[trace["site"] == "shop", "demand"].astype(int)
        found = np.array(list(unit_by_unit(demand, life, levels, leads, loses)))
        rows = results.replications.query(f"replication == {number} and item == 'A'")
        for place, site in enumerate(levels):
            own = trace.loc[trace["site"] == site, ["stock", "backlog"]]
            np.testing.assert_array_equal(own, found[:, place, 1:])
            waste = rows.loc[rows["site"] == site, "waste"].item()
            assert 0 < waste == pytest.approx(found[:, place, 0].mean())


@pytest.mark.parametrize("lead_time", [0, 3])
def test_one_usable_day_is_the_newsvendor(lead_time):
    costs = {"waste_cost": 1, "lost_sale_cost": 4, "risk": 1 / (1 + 4), "lost_sales": True}
    scenario = shop(POISSON, 110, 200, 10, lead_time, shelf_life=lead_time + 1, **costs)
    order, demand = stats.poisson(20).ppf(4 / 5), np.arange(100)
    chances, found = stats.poisson(20).pmf(demand), totals(scenario).loc["shop", "A"]
    waste = np.maximum(order - demand, 0)
    cost = waste + 4 * np.maximum(demand - order, 0)
    assert found["ordered"] == order
    for name, values in ("waste", waste), ("cost", cost):
        error = np.sqrt((chances @ values**2 - (chances @ values) ** 2) / 20_000)
        assert found[name] == pytest.approx(chances @ values, abs=3 * error)


@pytest.mark.parametrize(
    ("sharing", "review"), [*((each, 1) for each in SCHEMES), ("planning-bom", 3), ("central", 3)]
)
def test_constant_demand_leaves_neither_waste_nor_shortage(sharing, review):
    found = totals(bakery(constant(10), 1 + review, review=review), sharing=sharing).loc["*", "*"]
    assert (found["waste"], found["backlog"]) == (0, 0)


@pytest.mark.parametrize("sharing", ["planning-bom", "leader", "central"])
def test_nor_does_demand_that_is_wholly_firm(sharing):
    found = totals(bakery(POISSON, 2, replications=3, firm=6), sharing=sharing).loc["*", "*"]
    assert (found["waste"], found["backlog"]) == (0, 0)


@pytest.mark.parametrize("settings", [{}, {"review": 2}, {"forecast": "auto"}])
def test_a_stock_keeps_its_risk_by_not_counting_on_what_will_expire(settings):
    """A quarter more is what a run accepts as much the same."""
    demand = {"law": "normal", "mean": 100, "sd": 40}
    scenario = shop(demand, 200, 200, 50, 2, shelf_life=4, risk=0.05, **settings) | {"format": 2}
    found = totals(scenario).loc["shop", "A"]
    assert found["waste"] > 10
    assert found["cycle_risk"] == pytest.approx(0.05, rel=0.25)


@pytest.mark.parametrize("sharing", ["orders", "planning-bom"])
def test_a_supplier_makes_what_its_customer_wastes_and_ships_nothing_that_is_too_old(sharing):
    found = totals(bakery(POISSON, 2, 160, 30, 100), sharing=sharing)
    assert found.loc[("shop", "A"), "ordered"] < 1.01 * stats.poisson(20).ppf(0.95)
    assert found["cycle_risk"].max() < 0.05


def test_goods_that_cannot_reach_a_far_customer_are_left_for_a_near_one():
    """On day 3 the depot has 5 of day 1, which last through day 4, and 5 of day 2."""
    scenario = network(
        6,
        defaults={"shelf_life": 4},
        markets={
            "door": market("depot", replay([0, 0, 0, 5, 0, 0])),
            "town": market("shop", replay([0, 5, 0, 0, 0, 0])),
        },
        plants={"depot": base_stock(0, initial=5), "shop": base_stock(0, initial=0)},
        links={"up": link("depot", 0, in_transit={"A": [0, 5]}), "down": link("shop", 2, "depot")},
    )
    results = tierflow.run(scenario)
    assert days(results, "backlog") == [0, 5, 5, 5, 0, 0]
    assert mean(results, "waste", "*", "*") == 0


def test_goods_that_expire_on_the_way_are_waste_on_arrival_and_serve_nobody():
    """Each day's 10 take 0 or 3 days, and keep for 3."""
    lead_time = {"law": "table", "values": [0, 3], "probabilities": [0.5, 0.5]}
    scenario = shop(constant(0), 30, 5, lead_time=lead_time, shelf_life=3, initial=0)
    scenario["links"]["supply"]["overtaking"] = True

    class TenADay(tierflow.Plant):
        def adjust_order(self, stock, order):
            return 0 * order + 10

    model, fresh = Model(scenario, agents={"shop": TenADay}), [np.zeros(5)]
    while model.running:
        model.step()
        fresh.append(
            10 * (model.connections["supply"].transport.pipeline.arrival(model.day) == model.day)
        )
        np.testing.assert_array_equal(model.books.on_hand[0], fresh[-1] + fresh[-2])


def test_a_product_is_new_when_it_is_finished_however_old_its_inputs():
    scenario = bakery(constant(10), 2)
    scenario["plants"]["bakery"]["makes"]["A"]["uses"] = {"flour": 0.3}
    scenario["links"]["mill"] = link("bakery", 1, item="flour")
    found = totals(scenario, sharing="planning-bom")
    assert found.loc[("shop", "A"), ["waste", "backlog"]].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"links.van.lead_time": 4}, r'"shop".*lead time of the link "van" takes 4 days.*Give 5'),
        ({"links.van.lead_time": 3}, "takes 3 days of its shelf life. Give 4 or more"),
        (
            {"plants.bakery.makes": {}, "links.up": link("bakery", 2)},
            "takes 3 days of its shelf life, with the links before it",
        ),
    ],
)
def test_a_shelf_life_that_the_lead_time_uses_up_is_refused(settings, words):
    with pytest.raises(InputError, match=f"defaults.shelf_life: .*{words}"):
        tierflow.check(bakery(POISSON, 3), settings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"plants.shop.review": 3}, "before the next delivery is due.*Give 4 or more"),
        ({"defaults.shelf_life": None, "defaults.waste_cost": 1}, "waste_cost: is never charged"),
    ],
)
def test_what_can_hardly_be_meant_is_warned_of(settings, words):
    with pytest.warns(tierflow.TierflowWarning, match=words):
        tierflow.check(bakery(POISSON, 3), settings)


@pytest.mark.parametrize("sharing", ["orders", "planning-bom", "central"])
def test_a_shelf_life_that_nothing_reaches_changes_no_result(sharing):
    scenario = bakery(POISSON, 30, replications=4, firm=1)
    kept = totals(scenario, sharing=sharing, set={"defaults.shelf_life": None})
    pd.testing.assert_frame_equal(totals(scenario, sharing=sharing)[kept.columns], kept)


def test_a_copy_goes_on_as_the_original_does():
    model = Model(bakery(POISSON, 3, 20, 3), sharing="planning-bom", trace=0)
    for _ in range(9):
        model.step()
    twins = [copy.deepcopy(model), pickle.loads(pickle.dumps(model))]
    for each in model, *twins:
        each.run_model()
        pd.testing.assert_frame_equal(each.metrics(), model.metrics(), check_exact=True)


def test_the_settings_of_a_sweep_give_what_each_gives_alone():
    scenario = bakery(POISSON, 2, 30, 2)
    scenario["run"]["sharing"] = "planning-bom"
    varied = {"defaults.waste_cost": [1, 3], "defaults.risk": [0.01, 0.2]}
    swept = tierflow.sweep(scenario, varied, workers=1).replications
    alone = tierflow.run(scenario, set={"defaults.waste_cost": 3, "defaults.risk": 0.2})
    rows = swept[(swept["defaults.waste_cost"] == 3) & (swept["defaults.risk"] == 0.2)]
    assert rows["cost"].max() > 0
    np.testing.assert_array_equal(rows["cost"], alone.replications["cost"])


def on_weekdays(life, closed):
    """Day 1 is a Monday. Friday's van finds a closed shop, and its goods wait until Monday."""
    scenario = bakery(constant(10), life, 70, warmup=14)
    scenario["run"] |= {"start": "2027-01-04", "sharing": "planning-bom"}
    scenario["calendars"] = {"week": {"days": ["mon", "tue", "wed", "thu", "fri"]}}
    for site in closed:
        scenario["plants"][site]["calendar"] = "week"
    return scenario


@pytest.mark.parametrize("closed", [["shop"], ["bakery"], ["shop", "bakery"]])
def test_goods_age_on_closed_days(closed):
    """What leaves on Friday is used on Monday, which is its fourth day."""
    found = totals(on_weekdays(4, closed)).loc["*", "*"]
    assert (found["waste"], found["backlog"]) == (0, 0)
    with pytest.warns(tierflow.TierflowWarning, match="before the next delivery.*Give 4 or more"):
        tierflow.check(on_weekdays(3, closed))
    assert totals(on_weekdays(3, closed)).loc[("*", "*"), "waste"] >= 10 / 7


def test_a_plan_says_that_it_leaves_out_what_will_expire():
    with pytest.warns(tierflow.TierflowWarning, match="may expire within its window"):
        tierflow.plan(bakery(POISSON, 3))


def test_the_terminal_and_the_report_show_the_waste(cli, tmp_path):
    tierflow.export(bakery(POISSON, 2, replications=2), tmp_path / "bakery.xlsx")
    code, printed, _ = cli("run", tmp_path / "bakery.xlsx", "--out", tmp_path / "out")
    assert (code, "Waste" in printed) == (0, True)
    assert "Waste a day" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_an_item_that_is_made_and_bought_has_the_age_of_each_source():
    """Of the 20 that come on day 3, the 10 that were bought left on day 1, and the rest are new."""
    settings = base_stock(0, initial=0, shelf_life=3, first_orders=[20], makes={"A": {"time": 2}})
    scenario = shop(replay([0] * 6), lead_time=2, **settings)
    scenario["links"]["supply"]["share"] = 0.5
    assert days(tierflow.run(scenario), "stock") == [0, 0, 10, 10, 0, 0]
