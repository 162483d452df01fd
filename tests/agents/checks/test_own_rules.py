"""A user's own rules, written against the public names alone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from shops import base_stock, constant, days, link, market, mean, replay, shop

import tierflow
from tierflow.network.catalogue import Catalogue

POISSON = {"law": "poisson", "mean": 9}


@pytest.fixture(autouse=True)
def forget_names():
    yield
    for catalogue in Catalogue.every:
        for name in ("min-max", "smoothed", "spiky", "reporting", "mine"):
            catalogue.classes.pop(name, None)


def chain(demand=POISSON, periods=25, replications=3, **defaults):
    """Two markets buy from the shop, and the shop from the works."""
    scenario = shop(demand, periods, replications) | {"defaults": {"risk": 0.2, **defaults}}
    scenario["markets"]["village"] = market("shop", demand)
    scenario["plants"]["works"] = {"makes": {"A": {"time": 2}}}
    scenario["links"] = {"supply": link("shop", 1, "works")}
    return scenario


def assert_same(one, other):
    figures = [each.replications.drop(columns="scheme") for each in (one, other)]
    pd.testing.assert_frame_equal(*figures, check_exact=True)


@dataclass
class MinMax(tierflow.Policy):
    low: float
    high: float

    def target(self, stock):
        return self.high

    def order(self, stock):
        return np.where(stock.position <= self.low, self.high - stock.position, 0)


class Covering(tierflow.ScalarPolicy):
    follows = "outlook"

    def order(self, stock):
        return max(stock.cover() - (stock.on_hand + stock.on_order - stock.owed), 0)


@dataclass(frozen=True)
class Sales(tierflow.Message):
    quantities: tierflow.Quantities

    def inform(self, supplier):
        supplier.observe(self.quantities)


class Reporting(tierflow.Scheme):
    def signals(self, customer):
        if (sold := customer.end_demand()) is not None:
            yield Sales(sold)


def test_a_policy_is_the_same_as_an_object_by_name_and_as_the_built_in_one():
    class Named(MinMax):
        name = "min-max"

    built_in = tierflow.run(
        chain(policy={"rule": "s-S", "reorder_point": 30, "level": 70}), "demand"
    )
    for policy in MinMax(30, 70), {"rule": "min-max", "low": 30, "high": 70}:
        assert_same(tierflow.run(chain(policy=policy), "demand"), built_in)


@pytest.mark.parametrize("sharing", ["orders", "demand", "planning-bom", "vmi"])
def test_a_policy_for_plain_numbers_gives_what_the_one_for_arrays_gives(sharing):
    assert_same(tierflow.run(chain(policy=Covering()), sharing), tierflow.run(chain(), sharing))


def test_each_replication_has_its_own_copy_of_a_scalar_policy():
    class Echo(tierflow.ScalarPolicy):
        """Order the demand of the day before yesterday."""

        def __init__(self):
            self.seen = [0]

        def order(self, stock):
            self.seen.append(stock.demand)
            return self.seen[-2]

    given = Echo()
    trace = tierflow.run(shop(POISSON, 12, 3, policy=given), trace=3).trace
    for _, rows in trace.groupby("replication"):
        assert rows["ordered"].tolist()[2:] == rows["demand"].tolist()[:-2]
    assert given.seen == [0]


def test_a_forecast_may_change_its_arrays_in_place():
    class Smoothed(tierflow.Forecast):
        name = "smoothed"

        def __init__(self, weight: float):
            self.weight = weight

        def observe(self, demand):
            demand -= self.mean
            self.mean += self.weight * demand
            self.variance += self.weight * (demand * demand - self.variance)

    late = {"links.supply.cooperation.delay": 2}
    built_in = tierflow.run(
        chain(forecast={"method": "smoothing", "gamma": 0.3}), "planning-bom", set=late
    )
    for forecast in Smoothed(0.3), {"method": "smoothed", "weight": 0.3}:
        assert_same(tierflow.run(chain(forecast=forecast), "planning-bom", set=late), built_in)


def test_a_law_is_drawn_from_and_sized_on():
    @dataclass
    class Spiky(tierflow.Law):
        name = "spiky"
        spike: int

        def distribution(self):
            return tierflow.Distribution.from_table([1, self.spike], [0.9, 0.1])

    for law in Spiky(8), {"law": "spiky", "spike": 8}:
        # Two days hold no spike, one or two with the chances 0.81, 0.18 and 0.01.
        results = tierflow.run(shop(law, 100, 1000, risk=0.05))
        assert mean(results, "demand") == pytest.approx(1.7, rel=0.02)
        assert mean(results, "stock") == pytest.approx(0.81 * 7, rel=0.02)
        assert mean(results, "stockout_risk") == pytest.approx(0.01, rel=0.15)


def test_a_scheme_with_its_own_message_does_what_the_built_in_one_does():
    class Named(Reporting):
        name = "reporting"

    for scheme in Reporting(), "reporting":
        results = tierflow.run(chain(), scheme)
        assert_same(results, tierflow.run(chain(), "demand"))
        assert "sales" in set(results.messages["kind"])


def test_a_scheme_that_changes_what_it_is_shown_changes_nothing_else():
    seen = []

    class Careless(tierflow.Scheme):
        def signals(self, customer):
            if (sold := customer.end_demand()) is not None:
                sold *= 2
                seen.append(customer.consumption().item())
            return ()

    scenario = shop(replay([3, 5, 2, 0]))
    scenario["plants"]["works"] = {"makes": {"A": {"time": 2}}}
    scenario["links"] = {"supply": link("shop", 1, "works")}
    tierflow.Model(scenario, sharing=Careless()).run_model()
    assert seen == [3, 5, 2]


def test_a_message_leaves_notes_for_the_suppliers_policy():
    @dataclass(frozen=True)
    class Shelf(tierflow.Message):
        on_hand: tierflow.Quantities

        def inform(self, supplier):
            supplier.notes["shelf"] = self.on_hand

    class Showing(tierflow.Scheme):
        def signals(self, customer):
            yield Shelf(customer.on_hand)

    class Mirror(tierflow.ScalarPolicy):
        def order(self, stock):
            return stock.notes["supply"]["shelf"]

    scenario = shop(replay([3, 5, 2, 0]), **base_stock(0, initial=10))
    scenario["plants"]["works"] = {"makes": {"A": {"time": 1}}, "policy": Mirror()}
    scenario["links"] = {"supply": link("shop", 1, "works")}
    assert days(tierflow.run(scenario, Showing()), "ordered", "works") == [10, 7, 2, 0]


def test_a_rationing_rule_decides_who_is_served():
    class LastFirst(tierflow.Rationing):
        def divide(self, day, new, owed, supply):
            last = np.minimum(owed[1], supply)
            return [supply - last, last]

    scenario = shop(constant(6), 5, lead_time=0, **base_stock(8, initial=8, lost_sales=True))
    scenario["markets"]["village"] = market("shop", constant(6))
    results = tierflow.run(scenario, set={"plants.shop.rationing": LastFirst()})
    assert mean(results, "customer_fill_rate", "village") == 1
    assert mean(results, "customer_fill_rate", "town") == pytest.approx(2 / 6)


@pytest.mark.parametrize("kind", [tierflow.Policy, tierflow.ScalarPolicy])
@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        (-1, "gave a negative order, -1"),
        (np.nan, "gave a non-finite order, nan"),
        (np.inf, "gave a non-finite order, inf"),
        ([1, 2, 3], "gave its order the shape"),
        (None, "as its order, not numbers"),
    ],
)
def test_a_bad_order_names_the_plant_the_day_and_the_rule(kind, answer, fault):
    class Slipping(kind):
        def order(self, stock):
            return answer if (stock.site, stock.day) == ("works", 4) else 5

    with pytest.raises(tierflow.InputError) as caught:
        tierflow.run(chain(policy=Slipping()))
    assert str(caught.value).startswith('"works", day 4: the policy "Slipping" ')
    assert fault in str(caught.value)


class Sinking(tierflow.Forecast):
    def observe(self, demand):
        self.mean = self.mean - 5


class Chatty(tierflow.Scheme):
    def signals(self, customer):
        yield "hello"


class Negating(tierflow.Scheme):
    def signals(self, customer):
        yield Sales(-customer.on_hand - 1)


class Hoarding(tierflow.Rationing):
    def divide(self, day, new, owed, supply):
        return 0


class Halves(tierflow.Law):
    def distribution(self):
        return tierflow.Distribution.constant(1)

    def draw(self, generator, size):
        return np.full(size, 0.5)


@pytest.mark.parametrize(
    ("key", "rule", "said"),
    [
        ("plants.works.forecast", Sinking(), '"works", day 4: the forecast "Sinking" gave a neg'),
        ("run.sharing", Chatty(), '"shop", day 1: the sharing scheme "Chatty" sent \'hello\''),
        ("run.sharing", Negating(), '"shop", day 1: the sharing scheme "Negating" gave a negative'),
        ("defaults.rationing", Hoarding(), '"shop", day 1: the rationing rule "Hoarding" handed'),
        ("markets.town.demand", Halves(), 'markets.town.demand: "Halves" must draw whole numbers'),
        ("defaults.policy", MinMax, r"is a class. Give an object of it, MinMax\(...\)"),
    ],
)
def test_a_slip_in_any_other_rule_is_named_too(key, rule, said):
    with pytest.raises(tierflow.InputError, match=said):
        tierflow.run(chain(), set={key: rule})


@pytest.mark.parametrize(
    ("key", "kind", "method"),
    [
        ("defaults.policy", tierflow.Policy, "order"),
        ("defaults.policy", tierflow.ScalarPolicy, "order"),
        ("defaults.forecast", tierflow.Forecast, "observe"),
        ("defaults.rationing", tierflow.Rationing, "divide"),
        ("run.sharing", tierflow.Scheme, "signals"),
        ("markets.town.demand", tierflow.Law, "distribution"),
    ],
)
def test_a_rule_whose_method_is_misspelt_does_not_pass_for_the_default(key, kind, method):
    with pytest.raises(tierflow.InputError, match=rf'"Blank" .* Give it a method {method}\(self'):
        tierflow.run(chain(), set={key: type("Blank", (kind,), {"__module__": __name__})()})


@pytest.mark.parametrize(
    ("key", "kind", "method", "rule"),
    [
        ("plants.shop.policy", "Policy", "order", "policy"),
        ("plants.shop.forecast", "Forecast", "observe", "forecast"),
        ("plants.shop.rationing", "Rationing", "divide", "rationing rule"),
        ("run.sharing", "Scheme", "signals", "sharing scheme"),
    ],
)
def test_an_exception_in_a_rule_shows_its_line_the_plant_and_the_day(
    cli, tmp_path, key, kind, method, rule
):
    plugin, scenario = tmp_path / "rules.py", tmp_path / "chain.toml"
    plugin.write_text(
        f"import tierflow\nclass Mine(tierflow.{kind}):\n    name = 'mine'\n"
        f"    def {method}(self, *given):\n        return 1 / 0\n"
    )
    tierflow.export(chain(), scenario)
    code, _, error = cli("run", scenario, "--plugin", plugin, "--set", f"{key}=mine")
    assert code == 1 and "line 5" in error and "ZeroDivisionError" in error
    assert f'This was in the {rule} "mine", at "shop" on day {1 + (kind == "Forecast")}.' in error
