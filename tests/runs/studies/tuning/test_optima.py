"""`tune` finds what is known to be best."""

from dataclasses import dataclass

import numpy as np
import optima
import pytest
from scipy import stats
from searches import LEVEL, best, fill_rate, newsvendor, newsvendor_cost, tuned
from shops import link, market

import tierflow

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")


WITHIN = 1.005


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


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
