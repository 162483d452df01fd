"""An item that a plant both makes and buys."""

import pytest
from shops import constant, days, link, market, mean, network

import tierflow

SCHEMES = ["orders", "schedule", "planning-bom", "leader", "central"]


def scenario(terms, **works):
    """The works sells 50 of A a day. It makes A from two X, and buys it from a rival."""
    return network(
        60,
        warmup=20,
        markets={"town": market("works", constant(50), firm_horizon=10)},
        plants={
            "works": {"makes": {"A": {"time": 1, "uses": {"X": 2}}}, **works},
            "rival": {"makes": {"A": {"time": 1}}},
        },
        links={"steel": link("works", 2, item="X"), "hired": link("works", 3, "rival", **terms)},
    )


@pytest.mark.parametrize("sharing", SCHEMES)
@pytest.mark.parametrize(
    ("terms", "works"), [({"share": 0.4}, {}), ({"fallback": True}, {"capacity": 30})]
)
def test_a_share_or_the_overflow_is_bought_and_inputs_serve_only_what_is_made(
    terms, works, sharing
):
    results = tierflow.run(scenario(terms, **works), sharing)
    assert mean(results, "bought", "works") == mean(results, "demand", "rival") == 20
    assert mean(results, "demand", "works", "X") == 60
    assert not results.trace.query("period > 20")["backlog"].any()


def test_the_overflow_is_what_the_other_items_leave_no_room_for():
    given = scenario({"fallback": True}, capacity=70)
    given["plants"]["works"]["makes"]["B"] = {"time": 1, "effort": 2}
    given["markets"]["trade"] = market("works", constant(15), "B")
    results = tierflow.run(given)
    assert (mean(results, "bought", "works"), mean(results, "load", "works", "*")) == (10, 70)
    assert not any(days(results, "backlog", "works", "B"))


@pytest.mark.parametrize(("terms", "cost"), [({"share": 0.4}, 107), ({"fallback": True}, 100)])
def test_orders_and_setups_are_each_charged_their_own_cost(terms, cost):
    results = tierflow.run(scenario(terms, stocks={"A": {"order_cost": 7, "setup_cost": 100}}))
    assert mean(results, "cost", "works") == cost


def test_a_link_must_say_which_part_it_brings():
    with pytest.raises(tierflow.InputError, match=r"links.hired.*`share`.*`fallback = true`"):
        tierflow.check(scenario({}))
