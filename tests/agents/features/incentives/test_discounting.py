"""A supplier learns by how much a customer overstates, and leaves an honest one alone."""

import pytest
from hypothesis import given, settings
from random_networks import scenarios

import tierflow

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")

LINK = "links.pumps.cooperation"
LATE = {"run.periods": 200, "run.warmup": 120, "run.replications": 12}


def run(inflation, discounts, sharing="planning-bom", **changed):
    changed = LATE | {f"{LINK}.inflation": inflation, f"{LINK}.discounts": discounts} | changed
    return tierflow.run("overstated-forecast", sharing, set=changed, trace=0)


def stock(results):
    return results.mean("stock").loc[("pump-works", "*")].item()


def test_an_exact_schedule_shows_the_very_factor():
    assert stock(run(0.3, True)) == pytest.approx(stock(run(0, False)), abs=0.05)
    assert stock(run(0.3, False)) > 2 * stock(run(0, False))


@pytest.mark.parametrize("sharing", ["planning-bom", "leader", "two-level", "demand"])
def test_most_of_the_needless_stock_goes_where_the_orders_are_random(sharing):
    unknown = {"markets.installers.firm_horizon": 0, "defaults.sizing": "textbook"}
    true, told, learnt = (
        stock(run(*case, sharing, **unknown)) for case in [(0, False), (1, False), (1, True)]
    )
    assert true <= learnt < true + 0.25 * (told - true)


def test_a_true_schedule_is_never_discounted():
    assert run(0, True).replications.equals(run(0, False).replications)


def test_chance_alone_hardly_raises_the_risk():
    unknown = {"markets.installers.firm_horizon": 0, "run.replications": 100, "run.warmup": 0}
    usual, wary = (
        run(0, discounts, **unknown).mean("cycle_risk").loc[("pump-works", "pump")].item()
        for discounts in (False, True)
    )
    assert usual <= wary < 1.1 * usual


def test_a_plant_discounts_what_it_hears_and_not_what_it_tells():
    def at(site):
        changed = LATE | {f"{LINK}.inflation": 0.25, f"plants.{site}.cooperation.discounts": True}
        return stock(tierflow.run("overstated-forecast", set=changed, trace=0))

    assert (at("pump-works"), at("depot")) == (stock(run(0.25, True)), stock(run(0.25, False)))


def test_a_replication_is_the_same_in_any_company():
    changed = {
        "plants.engine-works.cooperation": {"discounts": True},
        "links.engines.cooperation.inflation": 0.2,
        "lines.assembly.firm_horizon": 0,
    }
    few, more = (
        tierflow.run("silent-plant", set=changed, replications=n, trace=0).replications
        for n in (1, 3)
    )
    assert few.equals(more[: len(few)])


@settings(max_examples=10)
@given(scenarios())
def test_on_any_network_a_replication_is_the_same_alone(scenario):
    for link in scenario["links"].values():
        link["cooperation"] = {"inflation": 0.6, "discounts": True}
    alone, among = (tierflow.run(scenario, replications=n, trace=0).replications for n in (1, 3))
    assert alone.equals(among[: len(alone)])
