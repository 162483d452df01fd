"""A stock learns its lead time from its receipts, a policy sees them, and a run reports them."""

import numpy as np
import pandas as pd
import pytest
from shops import base_stock, constant, link, market, mean, network, replay, shop

import tierflow

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")

NORMAL = {"law": "normal", "mean": 100, "sd": 10}
UNIFORM = {"law": "uniform", "low": 1, "high": 7}
SKEWED = {"law": "table", "values": [3, 4, 9], "probabilities": [0.7, 0.25, 0.05]}


def run(scenario, sharing=None, **options):
    return tierflow.run(scenario | {"format": 2}, sharing, workers=1, **options)


def surprised(told, real, until=None, **settings):
    scenario = shop(NORMAL, 450, 40, 200, lead_time=told, risk=0.05, **settings)
    change = {"day": 30, "link": "supply", "lead_time": real}
    return scenario | {"changes": [change | ({"until": until} if until else {})]}


@pytest.mark.parametrize(
    ("told", "real", "settings"),
    [
        (2, 5, {}),
        (5, 2, {}),
        (2, 5, {"forecast": "auto"}),
        (2, 6, {"review": 2}),
        (2, UNIFORM, {}),
        (2, SKEWED, {}),
        (UNIFORM, 7, {}),
    ],
    ids=str,
)
def test_a_stock_comes_to_fare_as_if_it_had_been_told(told, real, settings):
    learnt = run(surprised(told, real, **settings))
    known = run(shop(NORMAL, 450, 40, 200, lead_time=real, risk=0.05, **settings))
    assert mean(learnt, "cycle_risk") == pytest.approx(0.05, rel=0.4)
    assert mean(learnt, "stock") == pytest.approx(mean(known, "stock"), rel=0.05)


def test_it_unlearns_a_lead_time_that_did_not_last():
    assert mean(run(surprised(2, 5, until=120)), "stock") == pytest.approx(1.645 * 17.3, rel=0.05)


def test_it_need_not_learn():
    assert mean(run(surprised(2, 5, learns_lead_time=False)), "cycle_risk") == 1
    assert mean(tierflow.run(surprised(2, 5)), "cycle_risk") == 1  # format 1


def test_a_production_time_is_learnt_too():
    tables = {"markets": {"town": market("shop", constant(10))}}
    tables["plants"] = {"shop": {"makes": {"A": {"time": 1}}}}
    tables["changes"] = [{"day": 5, "plant": "shop", "makes": {"A": {"time": 4}}}]
    results = run(network(40, 1, 20, **tables))
    assert (mean(results, "stock"), mean(results, "backlog")) == (0, 0)


@pytest.mark.parametrize("sharing", ["orders", "schedule", "planning-bom", "vmi", "central"])
def test_a_supplier_that_builds_to_order_is_not_thrown_by_what_its_customer_learns(sharing):
    tables = {"markets": {"town": market("shop", NORMAL, firm_horizon=8)}}
    tables["plants"] = {"shop": {"risk": 0.05}, "works": {"makes": {"A": {"time": 2}}}}
    tables["changes"] = [{"day": 20, "link": "supply", "lead_time": 4}]
    scenario = network(300, 20, 150, links={"supply": link("shop", 2, "works")}, **tables)
    results = run(scenario, sharing)
    assert mean(results, "cycle_risk") < 0.07
    assert mean(results, "cycle_risk", "works") < 0.001


def test_a_replication_learns_alone():
    def books(first, count):
        scenario = surprised(2, UNIFORM, forecast="auto") | {"format": 2}
        model = tierflow.Model(scenario, replications=count, first_replication=first, trace=0)
        for _ in range(120):
            model.step()
        return model.books.table

    np.testing.assert_array_equal(books(0, 12)[..., 7:8], books(7, 1))


class Clerk(tierflow.ScalarPolicy):
    seen = []  # noqa: RUF012

    def order(self, stock):
        self.seen.extend((stock.day, *receipt) for receipt in stock.receipts)
        return stock.day


def test_a_policy_sees_each_receipt_once():
    scenario = shop(constant(0), 13, lead_time=1, policy=Clerk(), review=3, initial=0)
    Clerk.seen.clear()
    run(scenario | {"changes": [{"day": 4, "link": "supply", "lead_time": 4}]})
    assert Clerk.seen == [(4, 1, 2, 1), (10, 4, 8, 4), (13, 7, 11, 7)]


@pytest.mark.parametrize(
    ("supply", "days"),
    [
        ({"lead_time": 0}, 0),
        ({"lead_time": 3}, 3),
        ({"lead_time": 3, "defects": 0.2}, 3),
        ({"lead_time": 3, "order_delay": 2}, 5),
        ({"lead_time": 2, "due": 6}, 6),
        ({"lead_time": UNIFORM, "overtaking": True}, 4),
        # One is there when all before it are: 7 - (6! + 6!/7 + ...) / 7^6, in short.
        ({"lead_time": UNIFORM}, 7 - sum(np.prod(np.arange(d, 8) / 7) for d in range(1, 7))),
    ],
    ids=str,
)
def test_the_realised_lead_time(supply, days):
    scenario = shop(NORMAL, 300, 100, 20, **base_stock(900))
    scenario["links"]["supply"] |= supply
    assert mean(run(scenario), "lead_time") == pytest.approx(days, rel=0.005)


def test_the_realised_lead_time_counts_the_wait_for_a_short_supplier():
    """Of 10 ordered on day 3, the 4 in stock come in a day, and the rest 5 days later."""
    tables = {"markets": {"town": market("shop", replay([0, 10] + [0] * 12))}}
    tables["plants"] = {"shop": base_stock(10, initial=10), "depot": base_stock(4, initial=4)}
    tables["links"] = {"out": link("shop", 1, "depot"), "in": link("depot", 5)}
    found = run(network(14, **tables)).mean("lead_time").iloc[:, 0]
    expected = pd.Series({("shop", "A"): (4 * 1 + 6 * 6) / 10, ("depot", "A"): 5.0})
    assert found.to_dict() == expected.to_dict()
