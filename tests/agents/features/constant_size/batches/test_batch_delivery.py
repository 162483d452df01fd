from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from tierflow.agents.features.constant_size.batches import batch_safety_stocks, fill_delivery
from tierflow.agents.features.constant_size.batches.ranks import arrival_ranks


def fill(days, position, container, containers):
    order = fill_delivery(
        np.array(days)[:, :, None], np.array(position)[:, None], container, containers
    )
    return order[:, 0].tolist()


def unit_by_unit(days, position, container, containers):
    firsts = []
    for variant, held in enumerate(position):
        stock = max(held, 0)
        for day, need in enumerate([max(-held, 0), *(each[variant] for each in days)]):
            for unit in range(need):
                if not stock:
                    age = Fraction(2 * (need - unit) - 1, 2 * sum(d[variant] for d in days) + 1)
                    firsts.append((day, Fraction(2 * unit + 1, 2 * need) if day else -age, variant))
                    stock = container
                stock -= 1
    chosen = [variant for *_, variant in sorted(firsts)[:containers]]
    return [container * chosen.count(variant) for variant in range(len(position))]


def test_an_earlier_day_goes_first():
    assert fill([[0, 1], [20, 0]], [0, 0], 6, 2) == [6, 6]


def test_within_a_day_the_container_needed_soonest_goes_first():
    # The first variant opens containers at units 1 and 7 of 12, the second at unit 2 of 4.
    assert [fill([[12, 4]], [0, 1], 6, n) for n in (1, 2, 3)] == [[6, 0], [6, 6], [12, 6]]


def test_a_backlog_goes_before_the_first_day():
    assert fill([[50, 0]], [0, -1], 6, 1) == [0, 6]


def test_a_small_backlog_of_a_rare_variant_is_older_than_a_large_one_of_a_common_variant():
    assert fill([[100, 1]], [-10, -2], 6, 1) == [0, 6]


def test_nothing_is_ordered_beyond_the_known_requirements():
    assert fill([[7, 3]], [0, 3], 6, 10) == [12, 0]


def test_with_no_known_day_only_the_backlog_is_ordered():
    assert fill(np.zeros((0, 2), int), [-7, 2], 6, 10) == [12, 0]


def test_noise_in_fractional_requirements_opens_no_container():
    assert fill([[0.1]] * 30, [0], 3, 5) == [3]


@given(
    arrays(int, (3, 4, 5), elements=st.integers(0, 12), fill=st.nothing()),
    arrays(int, (4, 5), elements=st.integers(-8, 15), fill=st.nothing()),
    st.integers(1, 5),
    arrays(int, 5, elements=st.integers(0, 20), fill=st.nothing()),
)
def test_each_replication_is_filled_as_if_alone_and_unit_by_unit(days, position, size, counts):
    order = fill_delivery(days, position, size, counts)
    for r in range(5):
        alone = unit_by_unit(days[:, :, r].tolist(), position[:, r].tolist(), size, counts[r])
        assert order[:, r].tolist() == alone


@given(st.lists(st.integers(0, 2), min_size=1, max_size=40), st.integers(1, 4), st.integers(0, 8))
def test_one_car_a_day_gives_the_batches_of_the_sequence(cars, size, count):
    sequence = np.array(cars)
    ranks = arrival_ranks(sequence, size)
    launched = sequence[ranks % size == 0][:count]
    expected = size * np.bincount(launched, minlength=3)
    assert fill(np.eye(3, dtype=int)[sequence], [0, 0, 0], size, count) == expected.tolist()


def test_daily_deliveries_keep_the_risk_that_their_safety_stock_promises():
    shares, days, replications = (0.54, 0.13, 0.04, 0.22, 0.05, 0.02), 220, 200
    safety = batch_safety_stocks(shares, 6, 60, 0.01)[:, None]
    demand = np.random.default_rng(0).multinomial(60, shares, (days, replications))
    demand = demand.transpose(0, 2, 1)
    position, short = np.zeros((6, replications), int), []
    for day in range(days):
        order = fill_delivery(demand[day : day + 2], position, 6, 10)
        assert (order.sum(axis=0) == 60).all()
        position += order - demand[day]
        short.append(position + safety < 0)
    assert np.mean(short[20:], axis=(0, 2)).max() <= 0.01
