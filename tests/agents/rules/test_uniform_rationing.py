"""The uniform rule, against the worked case and a handing out of one unit at a time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tierflow.agents.rules.supply.rationing import RATIONING


def divided(name, orders, supply, day=1):
    rule = RATIONING.build(name, "rationing")
    rule.start([1] * len(orders), orders)
    owed = np.array(orders, dtype=float)[:, None]
    return rule.divide(day, owed, owed, np.array([float(supply)]))[:, 0]


@pytest.mark.parametrize(
    ("name", "orders", "expected"),
    [
        ("pro-rata", [60, 30], [53.3, 26.7]),
        ("pro-rata", [120, 30], [64, 16]),
        ("uniform", [60, 30], [50, 30]),
        ("uniform", [120, 30], [50, 30]),
    ],
)
def test_an_inflated_order_gains_pro_rata_and_not_under_the_uniform_rule(name, orders, expected):
    days = [divided(name, orders, 80, day) for day in range(1, 301)]
    assert np.mean(days, axis=0) == pytest.approx(expected, abs=0.05)


@given(st.lists(st.integers(0, 30), min_size=1, max_size=6), st.floats(0, 1), st.integers(1, 99))
def test_each_unit_goes_to_a_customer_that_has_least(orders, share, day):
    supply, held = round(share * sum(orders)), [0] * len(orders)
    for _ in range(supply):
        held[min((n for n, q in enumerate(orders) if held[n] < q), key=held.__getitem__)] += 1
    found = divided("uniform", orders, supply, day)
    assert sorted(found) == sorted(held) and (found <= orders).all()
