"""What the classic studies need of a user's rule: arrivals, customers' word, and random numbers."""

import numpy as np
import pytest
from experiments import assert_identical
from hypothesis import given, settings
from random_networks import scenarios
from scipy import stats
from shops import base_stock, constant, days, link, market, network, replay, shop

import tierflow


def test_a_policy_sees_what_arrives_today():
    seen = []

    class Watching(tierflow.ScalarPolicy):
        def order(self, stock):
            seen.append(stock.arriving)
            return 10 * stock.day

    tierflow.run(shop(replay([0] * 5), lead_time=2, policy=Watching(), initial=0))
    assert seen == [0, 0, 10, 20, 30]


@settings(max_examples=12)
@given(scenarios())
def test_on_any_network_what_is_seen_arriving_does_arrive(scenario):
    """More comes only where goods can leave and arrive on one day, and less only by rejects."""
    for each in (
        *scenario["links"].values(),
        *(r for p in scenario["plants"].values() for r in p["makes"].values()),
    ):
        each.pop("defects", None)
        key = "time" if "time" in each else "lead_time"
        if not isinstance(each[key], int) or not each[key]:
            each[key] = {"law": "uniform", "low": 1, "high": 3}
    scenario["changes"] = [each for each in scenario["changes"] if "lead_time" not in each]

    for each in scenario["defaults"], *scenario["plants"].values(), *scenario["lines"].values():
        each.pop("shelf_life", None)  # the longer times could use it up

    class Noting:
        def after_ordering(self, day):
            self.expected = np.concatenate([group.arriving for group in self.groups])

    kinds = {"plants": tierflow.Plant, "lines": tierflow.Line}
    agents = {n: type("Own", (Noting, kind), {}) for t, kind in kinds.items() for n in scenario[t]}
    model = tierflow.Model(scenario, trace=0, agents=agents)
    while model.running:
        model.step()
        for site in model.sites.values():
            np.testing.assert_array_equal(site.expected, site.books.received)


def two_shops(rule, sharing, firm_horizon=0):
    """They sell 6 and 2 a day, and the depot can never bring more than 4."""
    return network(
        6,
        sharing=sharing,
        markets={
            name: market(f"{name}-shop", constant(sold), firm_horizon=firm_horizon)
            for name, sold in (("big", 6), ("small", 2))
        },
        plants={"big-shop": {}, "small-shop": {}, "depot": base_stock(4, rationing=rule)},
        links={
            "big": link("big-shop", 1, "depot"),
            "small": link("small-shop", 1, "depot"),
            "in": link("depot", 9),
        },
    )


@pytest.mark.parametrize(
    ("sharing", "sold", "scheduled"),
    [
        ("orders", [None, None], [0, 0]),
        ("demand", [6, 2], [0, 0]),
        ("schedule", [None] * 2, [12, 4]),
    ],
)
def test_a_rationing_rule_reads_what_customers_have_told(sharing, sold, scheduled):
    told = {}

    class Reading(tierflow.Rationing):
        def divide(self, day, new, owed, supply):
            told[day] = [(c.name, c.end_demand(), c.scheduled(2)) for c in self.customers]
            first = np.minimum(owed[0], supply)
            return np.array([first, supply - first])

    tierflow.run(two_shops(Reading(), sharing, firm_horizon=8))
    assert told[4] == list(zip(["big-shop", "small-shop"], sold, scheduled, strict=True))


class Noisy(tierflow.Policy):
    def order(self, stock):
        return np.rint(1000 + 100 * self.draws.normal("hand"))


class NoisyScalar(tierflow.ScalarPolicy):
    def order(self, stock):
        return round(1000 + 100 * self.draws.normal("hand"))


def test_a_rules_draws_follow_their_law_and_are_the_same_in_any_jobs():
    scenario = shop(constant(5), 40, 70, policy=Noisy())
    whole = tierflow.run(scenario, trace=70)
    assert stats.kstest(whole.trace["ordered"], "norm", (1000, 100)).pvalue > 0.001
    assert_identical(tierflow.run(scenario, trace=70, memory="20KB"), whole)
    assert_identical(tierflow.run(shop(constant(5), 40, 70, policy=NoisyScalar()), trace=70), whole)
    other = tierflow.run(scenario, seed=99)
    assert days(other, "ordered") != days(whole, "ordered")[:40]


def test_draws_differ_by_name_and_place_and_repeat_within_a_day():
    found = []

    class Drawing(tierflow.Forecast):
        def observe(self, demand):
            found.append([self.draws.uniform(name).item() for name in ("a", "a", "b")])

    scenario = two_shops("pro-rata", "orders") | {"defaults": {"forecast": Drawing()}}
    tierflow.Model(scenario).run_model()
    assert len(found) > 10 and all(first == again for first, again, _ in found)
    assert len({number for row in found for number in row}) == 2 * len(found)


def test_a_rule_keeps_an_attribute_of_its_own_that_is_called_draws():
    class Lottery(tierflow.Policy):
        draws = 3

        def order(self, stock):
            return self.draws

    assert days(tierflow.run(shop(constant(5), 2, policy=Lottery())), "ordered") == [3, 3]
