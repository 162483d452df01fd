import numpy as np
import pytest

from tierflow.agents.features.constant_size.batches import batch_safety_stocks
from tierflow.agents.features.constant_size.batches.mixes import draw_sequence, geometric_shares
from tierflow.agents.features.constant_size.batches.ranks import (
    arrival_ranks,
    rank_changes,
    shortfalls,
)
from tierflow.agents.features.constant_size.batches.steady_state import (
    incomplete_batch_risk,
    rank_change_moments,
    shortfall_law,
    shortfall_risk,
)
from tierflow.network.errors import InputError

# Camisullis and Giard (2008), table 6.
ENGINES = np.array([17, 61, 22, 9, 9, 313, 139, 13, 9, 4, 4, 9, 30, 65, 61, 35, 61, 113, 26]) / 1000
WORST_AT_120 = [7, 11, 7, 4, 5, 31, 19, 5, 4, 4, 3, 4, 8, 12, 11, 8, 11, 15, 8]
CARS, WARMUP = 6_000_000, 12_000


@pytest.fixture(scope="module")
def engines():
    sequence = draw_sequence(ENGINES, CARS, 6, seed=0)
    return sequence, arrival_ranks(sequence, 6)


def lacking(engines, delivery_size):
    sequence, ranks = engines
    due = np.arange(0, CARS + 1, delivery_size)
    due = due[due > WARMUP]
    whole_batches = -(-due // 6) * 6
    return list(shortfalls(sequence, 19, (np.arange(CARS), due), (ranks, whole_batches)))


@pytest.mark.parametrize("method", ["simulated", "exact"])
def test_rank_changes_are_those_of_the_paper(engines, method):
    exact = method == "exact"
    mean, sd = rank_change_moments(ENGINES, 6) if exact else rank_changes(*engines, 19, WARMUP)
    assert (mean[5], sd[5]) == pytest.approx((39.5, 9.1), abs=0.1)
    assert (mean[0], sd[0]) == pytest.approx((-99, 135), rel=0.03)
    assert (mean[9], sd[9]) == pytest.approx((-576, 586), rel=0.03)


def test_ranks_won_and_lost_cancel_out():
    assert ENGINES @ rank_change_moments(ENGINES, 6)[0] == pytest.approx(0, abs=1e-12)


def test_six_million_engines_need_the_published_safety_stocks(engines):
    worst = [shortfall.max() for shortfall in lacking(engines, 120)]
    assert worst == pytest.approx(WORST_AT_120, abs=3)


def test_a_risk_of_once_in_six_million_engines_needs_them_too():
    stocks = batch_safety_stocks(tuple(ENGINES), 6, 120, 120 / CARS)
    assert stocks.tolist() == pytest.approx(WORST_AT_120, abs=3)


@pytest.mark.parametrize(("missing", "risk"), [(5, 0.0542), (6, 0.1146), (0, 0), (1001, 1)])
def test_the_risk_of_not_completing_a_batch(missing, risk):
    assert incomplete_batch_risk(0.009, missing, 1000) == pytest.approx(risk, abs=5e-5)


def test_two_variants_in_pairs_by_hand():
    # Half the cycles end with both pairs open; the variant of the last car then lacks one unit.
    assert shortfall_risk(0.3, 2, 2, 10, stock=0) == pytest.approx(0.15)
    assert shortfall_risk(0.3, 2, 2, 10, stock=1) == 0


@pytest.mark.parametrize("delivery_size", [600, 601, 604])
def test_the_exact_risk_is_the_simulated_one(engines, delivery_size):
    found = lacking(engines, delivery_size)
    for variant, stock in [(5, 0), (5, 15), (5, 22), (6, 10), (0, 0), (0, 2), (9, 0)]:
        risk = shortfall_risk(ENGINES[variant], 19, 6, delivery_size, stock)
        error = np.sqrt(risk * (1 - risk) / len(found[variant]))
        assert (found[variant] > stock).mean() == pytest.approx(risk, abs=4 * error)


@pytest.mark.parametrize("risk", [0.5, 0.01, 1e-9])
def test_a_safety_stock_is_the_smallest_that_meets_the_risk(risk):
    for share, stock in zip(
        ENGINES, batch_safety_stocks(tuple(ENGINES), 6, 120, risk), strict=True
    ):
        assert shortfall_risk(share, 19, 6, 120, stock) <= risk
        assert stock == 0 or shortfall_risk(share, 19, 6, 120, stock - 1) > risk


@pytest.mark.parametrize(("shares", "container"), [((1.0,), 6), ((0.5, 0.5), 1), ((0, 1), 6)])
def test_without_a_rank_change_there_is_no_safety_stock(shares, container):
    assert not batch_safety_stocks(shares, container, 60, 1e-4).any()


def test_a_variant_that_nobody_buys_costs_the_others_nothing():
    alone = batch_safety_stocks((0.5, 0.3, 0.2), 6, 60, 0.01).tolist()
    assert batch_safety_stocks((0.5, 0.3, 0.2, 0), 6, 60, 0.01).tolist() == [*alone, 0]


def test_a_caller_cannot_spoil_the_cache():
    with pytest.raises(ValueError, match="read-only"):
        batch_safety_stocks((0.5, 0.5), 6, 60, 0.01)[0] = 99


@pytest.mark.parametrize(
    "arguments", [((1,), 0, 6, 0.1), ((1,), 6, 6, 0), ((0,), 6, 6, 0.1), ((2, -1), 6, 6, 0.1)]
)
def test_impossible_settings_are_refused(arguments):
    with pytest.raises(InputError):
        batch_safety_stocks(*arguments)


def test_geometric_shares_fall_towards_half_a_percent():
    assert geometric_shares(2, 0.5) == pytest.approx([0.665, 0.335])
    assert geometric_shares(4, 1) == pytest.approx([0.25] * 4)


@pytest.mark.parametrize("delivery_size", [60, 61])
def test_the_law_of_what_is_lacking_or_spare_is_that_of_a_sequence(delivery_size):
    shares = np.array([0.6, 0.3, 0.1])
    sequence = draw_sequence(shares, 1_200_000, 6, seed=0)
    arrived = sequence[np.argsort(arrival_ranks(sequence, 6))]
    due = np.arange(delivery_size, len(sequence) - 1000, delivery_size)
    for variant, share in enumerate(shares):
        used, came = np.cumsum(sequence == variant), np.cumsum(arrived == variant)
        lack = used[due - 1] - came[-(-due // 6) * 6 - 1]
        law = shortfall_law(share, 3, 6, delivery_size)
        seen = [np.mean(lack > stock) for stock in range(-6, 8)]
        assert [law.risk(stock) for stock in range(-6, 8)] == pytest.approx(seen, abs=0.01)
