import math
import operator
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tierflow.network.columns import ColumnsDiffer, by_column, by_row, in_column, per_column

numbers = st.lists(st.floats(0.01, 1e6), min_size=3, max_size=3)
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]
OPERATIONS += [lambda a, b: (a / b) ** 0.37, lambda a, b: round(b - a, 3), lambda a, b: abs(-a + b)]


def varied(*values):
    return per_column(np.array(values))


@given(numbers, numbers, st.sampled_from(OPERATIONS))
def test_each_column_gets_the_arithmetic_that_it_would_get_alone(left, right, operation):
    for a, b in (left, right), (left, right[:1] * 3), (left[:1] * 3, right):
        found = operation(varied(*a), varied(*b))
        assert [in_column(found, n) for n in range(3)] == list(map(operation, a, b))


def test_a_branch_is_taken_only_where_all_columns_agree():
    risk = varied(0.1, 0.3, 0.2)
    assert risk < 0.5 and not risk > 0.5 and risk - risk == 0
    with pytest.raises(ColumnsDiffer) as caught:
        max(risk, 0.15)
    assert sorted(each.tolist() for each in caught.value.groups()) == [[0], [1, 2]]


@pytest.mark.parametrize(
    "misuse",
    [
        float,
        math.sqrt,
        range,
        np.array,
        lambda n: [0] * n,
        lambda n: n * np.ones(2),
        lambda n: 7 % n,
    ],
)
def test_it_never_passes_for_one_number(misuse):
    with pytest.raises(ColumnsDiffer):
        misuse(varied(1, 2))


def test_with_an_array_it_stands_for_a_row():
    assert (np.array([[1], [10]]) * varied(1, 2)).tolist() == [[1, 2], [10, 20]]
    assert by_row([5, varied(1, 2)]).tolist() == [[5, 5], [1, 2]]


class Pair(NamedTuple):
    name: str
    size: float


def test_a_call_is_made_once_for_each_distinct_value_and_joined():
    calls = []

    def root(pair):
        found = pair._replace(size=math.sqrt(pair.size))
        calls.append(pair.size)
        return [found]

    (found,) = by_column(root, Pair("A", varied(9, 4, 9)))
    assert calls == [4, 9]
    assert [in_column(found, n) for n in range(3)] == [("A", 3), ("A", 2), ("A", 3)]


def test_results_that_differ_in_more_than_numbers_cannot_be_joined():
    with pytest.raises(ColumnsDiffer) as caught:
        by_column(lambda n: [0.0] * min(int(n), 2), varied(1, 2, 3))
    assert [each.tolist() for each in caught.value.groups()] == [[0], [1, 2]]


def test_a_difference_within_a_group_is_told_for_all_the_columns():
    def listed(first, second):
        return [0.0] * int(second) if first > 1 else [0.0]

    with pytest.raises(ColumnsDiffer) as caught:
        by_column(listed, varied(1, 1, 2, 2), varied(1, 1, 1, 2))
    assert sorted(np.concatenate(caught.value.groups()).tolist()) == [0, 1, 2, 3]


def test_columns_that_cannot_be_told_apart_go_on_one_by_one():
    groups = ColumnsDiffer(np.array([math.nan, math.nan])).groups()
    assert [each.tolist() for each in groups] == [[0], [1]]
