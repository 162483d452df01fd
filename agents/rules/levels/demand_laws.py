"""The laws that a stock is sized on: a station's demand, rejects, lead times and a capacity."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from scipy import special

from ....network.errors import InputError
from ....network.laws.convolution import (
    EXACT_POINTS,
    MOST_POINTS,
    Floats,
    common_unit,
    split_between_neighbours,
)
from ....network.laws.counts import beta_binomial, binomial, likely_range
from ....network.laws.distribution import Distribution, Term, mixture, weighted_sum

_ONE = Distribution.constant(1)
_BETA_POINTS = 2**15
_URN_POINTS = 256
_URN_WORK = 2e8


def station_terms(
    volume: int,
    shares: Sequence[float],
    weights: Sequence[float],
    days: int = 1,
    *,
    independent: bool = False,
    dispersion: float = 1.0,
) -> list[Term]:
    """Terms for `weighted_sum`: the sum over `days` days of sum(weights[v] * X[v]).

    X is multinomial(volume, shares), and what the shares leave of 1 has weight 0. `independent`
    draws each X[v] alone, as Camisullis, Giard and Mendy-Bilek (2011) do in equation 8.

    With `dispersion` above 1 the mix is drawn afresh each day: X is Dirichlet-multinomial, with
    concentration (volume - dispersion) / (dispersion - 1) and `dispersion` times the variance.
    That law is exact for two distinct weights, and for more up to volumes of some thousands.
    Beyond, a day is cut into a few independent parts, which keeps its mean and variance.
    """
    if len(shares) != len(weights):
        raise InputError("weights", "give one weight for each share.")
    if not (all(share >= 0 for share in shares) and sum(shares) <= 1 + 1e-6):
        raise InputError("shares", "must be 0 or more and sum to 1 or less; give 54% as 0.54.")
    if not all(0 <= weight < math.inf for weight in weights):
        raise InputError("weights", "must be numbers of 0 or more.")
    if volume < 0 or volume % 1:
        raise InputError("volume", f"is {volume}; give a whole number of 0 or more.")
    if not (volume and days):
        return []
    if not (dispersion == 1 or 1 < dispersion < volume):
        raise InputError(
            "dispersion", f"is {dispersion}; give 1 or more, and less than the volume, {volume}."
        )
    used = [(float(w), float(p)) for w, p in zip(weights, shares, strict=True) if w and p]
    groups = [(variant,) for variant in used] if independent else [tuple(used)]
    return [
        (law, weight, count * days)
        for group in groups
        for law, weight, count in _one_day(int(volume), group, dispersion)
    ]


@lru_cache(maxsize=1024)
def _one_day(
    volume: int, variants: tuple[tuple[float, float], ...], dispersion: float
) -> tuple[Term, ...]:
    """Cached, so that equal stations share their laws and with them their spectra."""
    rest = 1 - sum(share for _, share in variants)
    by_weight = {0.0: rest} if rest > 1e-12 else {}
    for weight, share in variants:
        by_weight[weight] = by_weight.get(weight, 0) + share
    weights, shares = np.array(sorted(by_weight.items())).T
    shares = shares / shares.sum()
    extras = weights - weights[0]
    floor = ((_ONE, float(weights[0]), volume),) if weights[0] else ()
    if len(weights) == 1:
        return floor
    if len(weights) == 2:
        return (*floor, (_count(volume, float(shares[1]), dispersion), float(extras[1]), 1))

    most = EXACT_POINTS if dispersion == 1 else _URN_POINTS
    unit = common_unit(weights.tolist())
    if extras[-1] <= unit * most:
        one_unit = Distribution.from_table(np.rint(extras / unit), shares)
    else:
        unit = float(extras[-1]) / most
        one_unit = Distribution(0, split_between_neighbours(extras / unit, shares))
    if dispersion == 1:
        return (*floor, (one_unit, unit, volume))
    affordable = math.sqrt(_URN_WORK / (one_unit.end * np.count_nonzero(one_unit.pmf)))
    # Parts lose some skew, which in a large volume moves no quantile by a thousandth of an sd.
    enough = 8000 * dispersion**2 / math.sqrt(volume * dispersion)
    largest = min(affordable, enough) if volume > affordable else volume
    parts = math.ceil(volume / max(largest, 8 * dispersion))
    size, larger = divmod(volume, parts)
    sizes = [(size, parts - larger), (size + 1, larger)]
    return (*floor, *((_urn(one_unit, n, dispersion), unit, count) for n, count in sizes if count))


def _concentration(volume: int, dispersion: float) -> float:
    return (volume - dispersion) / (dispersion - 1)


@lru_cache(maxsize=1024)
def _count(volume: int, share: float, dispersion: float) -> Distribution:
    # So near 1 the beta-binomial hardly differs from the binomial.
    if dispersion < 1 + 1e-6:
        return binomial(volume, share)
    concentration = _concentration(volume, dispersion)
    mean = volume * share
    low, high = likely_range(mean, mean * (1 - share) * dispersion, dispersion, volume)
    if high - low <= 2 * EXACT_POINTS:
        return beta_binomial(volume, concentration * share, concentration * (1 - share), low, high)
    # A beta law with the same mean and variance has the same quantiles, to a few units.
    concentration, step = volume / dispersion - 1, (high - low) // _BETA_POINTS | 1
    values = np.arange(low, high + 1, step)
    edges = (values[:-1] + step / 2) / volume
    beyond = special.betainc(concentration * (1 - share), concentration * share, 1 - edges)
    return Distribution.from_table(values, np.maximum(-np.diff(beyond, prepend=1, append=0), 0))


def _urn(one_unit: Distribution, volume: int, dispersion: float) -> Distribution:
    """The sum of `volume` draws from Pólya's urn, which is the Dirichlet-multinomial.

    Its generating function is the coefficient of t^volume in prod((1 - t z^w[v])^(-a[v])). The
    derivative in t gives a recursion on the volume, with one running sum for each weight.
    """
    concentration = _concentration(volume, dispersion)
    weights = np.flatnonzero(one_unit.pmf)
    running = np.zeros((len(weights), volume * one_unit.end + 1))
    law = np.ones(1)
    for drawn in range(volume):
        for row, weight in zip(running, weights, strict=True):
            row[weight : weight + len(law)] = (concentration * law + drawn * row[: len(law)]) / (
                concentration + drawn
            )
            row[:weight] = 0
        law = one_unit.pmf[weights] @ running[:, : len(law) + one_unit.end]
    return Distribution.from_table(np.arange(len(law)), np.where(law > 1e-24, law, 0))


def with_defects(
    demand: Distribution, rate: float, firm: Distribution | None = None
) -> Distribution:
    """`demand` plus the rejects met in getting demand + firm good units.

    The rejects among x good units are negative binomial NB(x, rate): Camisullis, Giard and
    Mendy-Bilek (2011), section 2.1.1. `firm` is the law of the window's firm part, which needs no
    cover itself but has rejects too.
    """
    if not 0 <= rate < 1:
        raise InputError("defects", f"is {rate}; give a share below 1, such as 0.01 for 1%.")
    if rate == 0:
        return demand
    total = _rejects(demand, rate, plus_good=True)
    if firm is None:
        return total
    return weighted_sum([(total, 1, 1), (_rejects(firm, rate, plus_good=False), 1, 1)])


def _rejects(good: Distribution, rate: float, *, plus_good: bool) -> Distribution:
    """Sum over (good units, rejects). A very wide law takes evenly spaced counts of rejects."""
    values, mass = good.values[good.pmf > 0], good.pmf[good.pmf > 0]
    needed = np.maximum(values, 0)
    mean, sd = needed * rate / (1 - rate), np.sqrt(needed * rate) / (1 - rate)
    fewest = np.maximum(np.floor(mean - 8 * sd), 0)
    width = np.ceil(mean + 8 * sd - 36 / math.log(rate)) + 4 - fewest
    columns = int(width.max())
    if columns * len(values) > 4 * MOST_POINTS:
        columns = min(columns, max(32, MOST_POINTS // len(values)))
    parts = []
    for rows in np.array_split(np.arange(len(values)), 1 + columns * len(values) // MOST_POINTS):
        if not len(rows):
            continue
        counts = fewest[rows, None] + np.ceil(width[rows, None] / columns) * np.arange(columns)
        logs = special.gammaln(np.maximum(needed[rows, None], 1e-300) + counts)
        logs += counts * math.log(rate) - special.gammaln(counts + 1)
        joint = np.exp(logs - logs.max(axis=1, keepdims=True))
        joint *= (mass[rows] / joint.sum(axis=1))[:, None]
        totals = counts + plus_good * values[rows, None]
        if (kept := joint > 1e-24).any():
            parts.append((Distribution.from_table(totals[kept], joint[kept]), mass[rows].sum()))
    return mixture(parts)


def rejects_under_way(good: Distribution, rate: float) -> Distribution:
    """The rejects among orders that were placed for `good` units and for earlier rejects."""
    ordered = with_defects(good, rate)
    units, mass = np.maximum(ordered.values[ordered.pmf > 0], 0), ordered.pmf[ordered.pmf > 0]
    # Orders that differ by a tenth of the rejects' deviation have nearly the same law of rejects.
    step = max(int(math.sqrt(rate * (1 - rate) * units[0]) / rate / 10), len(units) // 512, 1)
    cells = split_between_neighbours((units - units[0]) / step, mass)
    return mixture(
        (binomial(int(units[0] + step * cell), rate), cells[cell]) for cell in np.flatnonzero(cells)
    )


def orders_under_way(
    lead: Iterable[tuple[int, float]], interval: int, shortfall: Distribution | None
) -> dict[int, float]:
    """The law of the number of orders not yet inspected at a review, its own included.

    Late orders arrive together, and a capacity cannot replace all their rejects at once. So for as
    long as it holds something back, the most orders that can be under way are counted.
    """
    held_back = shortfall.risk(0) if shortfall else 0
    chances: dict[int, float] = {}
    for days, chance in lead:
        count = days // interval + 1
        chances[count] = chances.get(count, 0) + chance * (1 - held_back)
    chances[max(chances)] += held_back
    return chances


def resulting_lead_time(lead_time: Distribution, interval: int) -> Distribution:
    """The lead time of shipments that leave every `interval` days and cannot overtake.

    One is there when all before it are: P(L' <= d) = prod(P(L <= d + k * interval), k >= 0).
    """
    if interval < 1:
        raise InputError("interval", f"is {interval}; give 1 day or more.")
    days = np.arange(lead_time.start, lead_time.end + 1)
    mass = np.zeros(len(days))
    mass[:: lead_time.step] = lead_time.pmf
    arrived = np.minimum(np.cumsum(mass), 1)
    for phase in range(min(interval, len(days))):
        arrived[phase::interval] = np.cumprod(arrived[phase::interval][::-1])[::-1]
    return Distribution.from_table(days, np.maximum(np.diff(arrived, prepend=0.0), 0))


def capacity_shortfall(cycle_demand: Distribution, capacity: int) -> Distribution:
    """The stationary law of what a capped order leaves unordered: W' = max(0, W + D - capacity).

    By Spitzer's identity, log E[z^W] is, but for a constant, the part with positive powers of
    -log(1 - E[z^(D - capacity)]). Where the capacity is too near the mean for any grid, the
    result is Kingman's geometric bound, which errs on the safe side and is tight there.
    """
    if cycle_demand.end <= capacity:
        return Distribution.constant(0)
    if capacity <= cycle_demand.mean + 1e-9 * abs(cycle_demand.mean):
        raise InputError(
            "capacity",
            f"{capacity:,} does not exceed the mean demand between two orders, "
            f"{cycle_demand.mean:,.1f}, so the backlog would grow without end. "
            "Raise it, or order more often.",
        )
    possible = cycle_demand.pmf > 0
    excess, mass = (cycle_demand.values - capacity)[possible], cycle_demand.pmf[possible]
    decay = _decay_rate(excess.astype(float), mass)
    reach = max(140 / decay, 4 * float(excess[-1] - excess[0]))
    step = math.ceil(reach / MOST_POINTS)
    lowest = int(excess[0] // step)
    cells = split_between_neighbours(excess / step - lowest, mass)
    moves, cells = lowest + np.flatnonzero(cells), cells[cells > 0]
    rate = _decay_rate(moves.astype(float), cells)
    if rate < 0.999 * decay * step:
        from scipy import stats  # slow to import, and seldom needed

        return Distribution.from_scipy(stats.geom(-math.expm1(-decay), loc=-1))

    # On the circle |z| = exp(rate / 2) the logarithm has no singularity.
    size = 1 << math.ceil(math.log2(reach / step))
    tilted = np.bincount(moves % size, np.exp(np.log(cells) + moves * rate / 2), size)
    ladder = np.fft.irfft(-np.log(1 - np.fft.rfft(tilted)), size)
    ladder[0] = ladder[size // 2 :] = 0
    shortfalls = np.arange(min(size // 2, math.ceil(37 / rate) + 1))
    law = np.fft.irfft(np.exp(np.fft.rfft(ladder)), size)[shortfalls]
    law = np.maximum(law, 0) * np.exp(-shortfalls * rate / 2)
    return Distribution.from_table(shortfalls * step, law)


def _decay_rate(moves: Floats, mass: Floats) -> float:
    """The positive root of E[exp(t * move)] = 1, at which the shortfall's tail decays."""
    from scipy.optimize import brentq  # slow to import, and only a capacity needs it

    def slope(rate: float) -> float:
        return float(np.sum(mass * np.expm1(rate * moves))) / rate

    # At this rate a single move already brings the expectation above 1.
    highest = float(np.min((1 - np.log(mass[moves > 0])) / moves[moves > 0]))
    return float(brentq(slope, highest * 1e-18, highest, xtol=1e-300, rtol=1e-10))
