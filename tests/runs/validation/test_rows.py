"""A note explains why a row differs from the print. It does not excuse the row from being right.

Each row must give the printed value, or else the one listed here, which was computed independently.
"""

import re

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tierflow.runs.validation import batches, engine, information, planning, rules, sizing


def figures(text):
    """Its numbers, without an interval in brackets."""
    text = re.sub(r"\(\S+ to \S+\)", "", text)
    return [float(n.replace(",", "")) for n in re.findall(r"-?\d+(?:,\d{3})*(?:\.\d+)?", text)]


def check(rows, right):
    """`right` is keyed by the last words of a case."""
    unused = set(right)
    for row in rows:
        keys = [key for key in right if row.case.endswith(key)]
        assert figures(row.ours) == (right[keys[0]] if keys else figures(row.printed)), row.case
        assert row.note or row.printed in (row.ours, "none"), row.case
        unused -= set(keys)
    assert not unused


def test_levels_and_safety_stocks():
    right = {
        "Lead time 8 to 12 days": [7463],
        "12 days and 1% defects": [7540],
        "level left at 6,433: days short": approx([0.58], abs=0.005),
        "risk restored per day: level": [6594],
        "10 to 14 days, 1% defects": [34390, 3390.5],
        "(eq. 6)": [6525],
        "mean of P1": [1585.1],
        "Safety stock of P1": approx([1840 - 1585.1]),
        "Safety stock of H1": approx([2160 - 1875.5]),
        "M5 at 0.1%": [24.45],
        "to order on that cycle": [5 + 2],
    }
    rows = sizing.rows()
    misprinted = next(row for row in rows if row.printed == "22.5")
    assert misprinted.ours == "277.5"
    check([row for row in rows if row is not misprinted], right)


def test_batches_and_rank_changes():
    shares = np.array([17, 61, 22, 9, 9, 313, 139, 13, 9, 4, 4, 9, 30, 65, 61, 35, 61, 113, 26])
    stocks = [7, 11, 7, 4, 5, 31, 19, 5, 4, 4, 3, 4, 8, 12, 11, 8, 11, 15, 8]
    right = {
        "E6 in batches of 6: mean, sd (table 6)": approx([39.5, 9.1], rel=0.02),
        "E1 in batches of 6: mean, sd (table 6)": approx([-99, 135], rel=0.02),
        "E10 in batches of 6: mean, sd (table 6)": approx([-576, 586], rel=0.02),
        "(table 6's safety stocks)": approx(stocks, abs=3),
        "once in 6 million engines": approx(stocks, abs=3),
        "(figure 5)": approx(list(np.polyfit(shares / 10, stocks, 1)), rel=0.1),
        "that holds one engine": approx([100 * stats.binom.cdf(4, 1000, 0.009)], abs=0.005),
        "all six engines missing": approx([100 * stats.binom.cdf(5, 1000, 0.009)], abs=0.005),
    }
    check(batches.rows(), right)


def test_lot_sizes_and_the_first_plan():
    right = {
        "(1958), cost": [864 + 315],
        "run-out 0": [195, 233, 202, 2465, 3],
        "run-out 0.05": [134, 182, 179, 135, 2808.07, 3.154],
        "run-out 0.15": [98, 97, 121, 112, 67, 135, 2740.12, 2.994],
        "their first plan": [224_956.25],
    }
    rows = planning.rows(5)
    check([row for row in rows if " runs: " not in row.case], right)
    assert all(row.note for row in rows if " runs: " in row.case)


@pytest.mark.long
def test_tactical_plans():
    """The independent figures are of 100 runs, so each tolerance is about three of their errors."""
    right = {
        "first forecast, 1,000 runs: cost": approx([244_200, 231_900], abs=3000),
        "first forecast, 1,000 runs: cost without the charges for changes": approx(
            [234_900, 227_400], abs=3000
        ),
        "first forecast, 1,000 runs: sd of cost": approx([9500, 8700], rel=0.2),
        "first forecast, 1,000 runs: service": approx([67, 68], abs=3),
        "first forecast, 1,000 runs: changes": approx([7.8, 3.6], abs=0.5),
        "rolling forecast, 1,000 runs: cost": approx([192_900, 195_800], abs=4500),
        "rolling forecast, 1,000 runs: changes": approx([8.8, 2.8], abs=0.5),
    }
    check([row for row in planning.rows(1000) if row.case.endswith(tuple(right))], right)


def test_rules_inside_runs():
    def mixed(unknown_days):
        level = stats.binom.isf(0.01, 962 * unknown_days, 0.54)
        return [approx(1, rel=0.2), approx(level - 962 * 0.54 * unknown_days, abs=0.5)]

    margins = [(1.1 * 3 * 962 * p, p) for p in (0.54, 0.13, 0.04, 0.22, 0.05, 0.02)]
    short = [100 * stats.binom.sf(np.ceil(level), 3 * 962, p) for level, p in margins]
    window = "with review 6, lead time 11 and 13 firm days: cycles short"
    right = {
        f"`cover` {window}": mixed(17 - 13),
        f"`mixed-order` {window}": mixed(17 - 5),
        f"`call-off` {window}": mixed(17),
        "days short of M1 to M6": approx(short, abs=0.5),
        "a cycle's load": [approx(4810, abs=1), approx(1306, rel=0.03)],
    }
    check(rules.rows(), right)


def test_the_engine():
    right = {
        "Clark and Scarf": approx([1766], rel=0.01),
        "4 days, L = 2": approx([1 + 2 * 2 / 4 + 2 * 2**2 / 4**2], rel=0.01),
        "rho = 0.5": approx([1 + 1.5 * (1 - 0.5**4)], rel=0.01),
        "L = 5": approx([1 + 2 * 5 / 9 + 2 * (5 / 9) ** 2 / (2 - 1 / 9)], rel=0.01),
    }
    check(engine.rows(), right)


def test_the_value_of_information():
    right = {
        "from the last order alone": approx([1143.3], rel=0.05),
        "told the law and the demand": approx([879.9], rel=0.015),
        "cost, under `demand`": approx([879.9], rel=0.05),
        "cost, under `orders`": approx([879.9], rel=0.05),
        "of 5, under `orders`": approx([1.665, 2.993, 5.718, 11.430], rel=0.01),
        "of 5, under `demand`": approx([1.665, 2.607, 3.825, 5.321], rel=0.01),
        "whose law is known": approx([59.53, 97.9], rel=0.015),
        "smoothed with 0.3": approx([59.53, 97.9], rel=0.03),
        "firm days": approx([9.151, 8.186, 7.123, 5.869, 4.221, 0], rel=0.015),
    }
    check(information.rows(), right)
