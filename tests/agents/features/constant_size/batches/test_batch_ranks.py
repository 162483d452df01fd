from collections import deque

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tierflow.agents.features.constant_size.batches.ranks import (
    arrival_ranks,
    grouped_ranks,
    limited_shipments,
    observed_safety_stock,
    rank_changes,
    shortfalls,
)

# In pairs, the cars A B C A A B C A launch AA BB CC AA.
CARS = np.array([0, 1, 2, 0, 0, 1, 2, 0])
sequences = st.lists(st.integers(0, 3), min_size=12, max_size=80).map(np.array)
sizes = st.integers(1, 4)


def lacking(sequence, ranks, due, shipped):
    found = shortfalls(sequence, 4, (np.arange(len(sequence)), due), (ranks, shipped))
    return np.array(list(found))


def walk(sequence, batch_size, cars_a_cycle, most):
    """A line and its supplier, car by car: each variant's lowest stock in each cycle."""
    spare, stock, waiting, lowest = [0] * 4, np.zeros(4, int), deque(), []
    for end in range(cars_a_cycle, len(sequence) + 1, cars_a_cycle):
        cycle = sequence[end - cars_a_cycle : end]
        for variant in cycle:
            if not spare[variant]:
                waiting.append(variant)
                spare[variant] = batch_size
            spare[variant] -= 1
        for _ in range(min(most, len(waiting))):
            stock[waiting.popleft()] += batch_size
        for variant in cycle:
            stock[variant] -= 1
        lowest.append(stock.copy())
    return np.maximum(-np.array(lowest).T, 0)


def test_a_car_that_finds_no_unit_launches_a_batch():
    assert arrival_ranks(CARS, 2).tolist() == [0, 2, 4, 1, 6, 3, 5, 7]


def test_a_late_unit_has_a_positive_rank_change():
    mean, sd = rank_changes(CARS, arrival_ranks(CARS, 2), 3)
    assert mean.tolist() == [0, -0.5, 0.5]  # A: 0, -2, 2, 0; B: 1, -2; C: 2, -1
    assert sd == pytest.approx(np.sqrt([8 / 3, 4.5, 4.5]))


def test_too_few_cars_give_no_statistic():
    mean, sd = rank_changes(np.array([0]), np.array([0]), 2)
    assert np.isnan([mean[1], *sd]).all()


def test_a_delivery_of_aabb_leaves_the_first_c_to_the_safety_stock():
    due = np.array([4, 8])
    assert lacking(CARS, arrival_ranks(CARS, 2), due, due)[:3].tolist() == [[0, 0], [0, 0], [1, 0]]


def test_batches_that_share_a_part_are_made_together():
    # A and C share a part, so AA BB CC AA becomes AA CC, BB and a later batch of B, then AA.
    made = grouped_ranks(CARS, arrival_ranks(CARS, 2), 2, np.array([0, 1, 0]), 2)
    assert made.tolist() == [0, 4, 2, 1, 8, 5, 3, 9]


def test_batches_beyond_the_limit_wait_for_the_next_shipment():
    ranks, due = arrival_ranks(CARS, 2), np.array([4, 8])
    assert limited_shipments(ranks, 2, due, 2).tolist() == [4, 8]
    assert limited_shipments(ranks, 2, due, 3).tolist() == [6, 8]


@pytest.mark.parametrize(("risk", "stock"), [(0.01, 7), (0.1, 3), (0.2, 1), (0.3, 0)])
def test_the_observed_safety_stock_is_the_smallest_that_meets_the_risk(risk, stock):
    assert observed_safety_stock(np.array([0, 7, 0, 0, 3, 0, 1, 0, 0, 0]), risk) == stock


@given(sequences)
def test_batches_of_one_change_no_rank(sequence):
    assert arrival_ranks(sequence, 1).tolist() == list(range(len(sequence)))


@given(sequences, sizes, st.integers(1, 3))
def test_constant_deliveries_match_a_walk_car_by_car(sequence, batch_size, batches):
    size = batch_size * batches
    due = np.arange(size, len(sequence) + 1, size)
    found = lacking(sequence, arrival_ranks(sequence, batch_size), due, due)
    assert (found == walk(sequence, batch_size, size, batches)).all()


@given(sequences, sizes, st.integers(1, 12), st.integers(1, 6))
def test_a_limited_supplier_matches_a_walk_car_by_car(sequence, batch_size, size, most):
    ranks, due = arrival_ranks(sequence, batch_size), np.arange(size, len(sequence) + 1, size)
    found = lacking(sequence, ranks, due, limited_shipments(ranks, batch_size, due, most))
    assert (found == walk(sequence, batch_size, size, most)).all()


@given(sequences, sizes, sizes)
def test_a_part_that_all_variants_share_changes_nothing(sequence, batch_size, group_size):
    ranks = arrival_ranks(sequence, batch_size)
    assert (grouped_ranks(sequence, ranks, batch_size, np.zeros(4, int), group_size) == ranks).all()


@given(sequences, sizes, sizes)
def test_groups_of_a_single_variant_are_larger_batches(sequence, batch_size, group_size):
    ranks = arrival_ranks(sequence, batch_size)
    made = grouped_ranks(sequence, ranks, batch_size, np.arange(4), group_size)
    assert (made == arrival_ranks(sequence, batch_size * group_size)).all()
