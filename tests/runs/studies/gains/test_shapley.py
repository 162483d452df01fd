"""The Shapley value against the worked game, and against its definition."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tierflow.runs.studies.gains.division import transfers
from tierflow.runs.studies.gains.shapley import all_coalitions, exact_values, sampled_values


def test_the_worked_game_gives_40_55_and_25():
    worth = {frozenset("12"): 60, frozenset("23"): 30, frozenset("123"): 120}
    assert exact_values("123", lambda each: worth.get(each, 0)) == pytest.approx([40, 55, 25])


@given(st.lists(st.integers(-50, 50), min_size=16, max_size=16))
def test_the_samples_of_all_orders_average_to_the_exact_value(values):
    worth = dict(zip(all_coalitions("abcd"), values, strict=True)).__getitem__
    samples = [sampled_values("abcd", order, worth) for order in permutations("abcd")]
    assert np.mean(samples, axis=0) == pytest.approx(exact_values("abcd", worth))
    assert np.sum(samples, axis=1) == pytest.approx(values[-1] - values[0])


@given(st.lists(st.floats(-100, 100), min_size=1, max_size=7))
def test_transfers_settle_every_balance_in_fewer_payments_than_there_are_owners(amounts):
    due = dict(zip("abcdefgh", [*amounts, -sum(amounts)], strict=False))
    found, left = list(transfers(due)), dict(due)
    for payer, payee, amount in found:
        left[payer] += amount
        left[payee] -= amount
    assert list(left.values()) == pytest.approx([0] * len(due), abs=1e-6) and len(found) < len(due)
