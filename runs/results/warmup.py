"""Signs that the state in which a run started still shows in its measured days."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ...network.graph.network import Network
from ...network.graph.stocks import Stock
from ..recording.profile import GROUPS, QUANTITIES, block_of, period_of
from .columns import Columns, columns_by_setting
from .promises import Promises

# The bias that is worth a warning, as a share of each quantity's settled value.
_TOLERATED = np.array([0.05, 0.15, 0.15])
# Less than this is as good as none: in days of demand, and for `short` as a share of days.
_NEGLIGIBLE = np.array([0.2, 0.005, 0.002])
_GROSS = 1 / 3  # the share of even a negligible risk that a start must not hide
_FALSE_ALARMS = 0.01  # of a whole experiment
_FEWEST_BLOCKS = 4


class Sign(NamedTuple):
    """One sign that the warm-up is too short. `size` is the share by which a figure is off.

    `kind` is "unused" (initial stock lasts), "calm" (a steady start hides risk), or what drifts.
    """

    kind: str
    site: str
    item: str
    size: float
    warmup: int  # one that should do


def signs_of(
    network: Network, stocks: Promises, profile: Columns | None, settings: int = 1
) -> list[Sign]:
    """The signs in one setting, the clearest first. `settings` counts all that are tested."""
    drifts = sorted(_drifts(network, profile, settings), key=lambda sign: -abs(sign.size))
    calm = sorted(_calm_starts(network, stocks), key=lambda sign: sign.size)
    return [*_unused_initials(network, stocks), *drifts, *calm]


def _unused_initials(network: Network, stocks: Promises) -> Iterator[Sign]:
    """A stock that lives on its `initial` may change too slowly for a drift to show."""
    run = network.scenario.run
    for row in stocks[stocks["ordered"] < stocks["demand"] / 2]:
        stock = network.stocks[row.site, row["item"]]
        lasts = (stock.settings.initial or 0) / row.demand
        if lasts > (run.warmup + run.periods) / 2:
            yield Sign("unused", *stock.key, row.ordered / row.demand, math.ceil(lasts))


def _calm_starts(network: Network, stocks: Promises) -> Iterator[Sign]:
    """A steady start hides risk until the first order has come, which few shortages cannot show.

    On day t of a window of w days, the safety stock faces only t days' variance. A stock with the
    risk Φ(-z) is then short with probability Φ(-z √(w / t)).
    """
    run = network.scenario.run
    names = ["site", "item", "promised_risk", "risk"]
    for site, item, promised, achieved in stocks[names][stocks["opp_class"] != "to-order"].tolist():
        stock, risk = network.stocks[site, item], promised if promised > 0 else achieved
        lead = _lead_time(stock)
        is_exposed = lead > run.warmup and 0 < risk < 0.5 and network.is_random(stock.key)
        if is_exposed and stock.settings.initial is None:
            window = lead + stock.review.start
            # A cycle is short or not on its last day.
            days = np.arange(run.warmup + 1, min(lead, run.periods) + 1)
            days = np.minimum(days + (stock.review.start - 1) / 2, window)
            seen = special.ndtr(special.ndtri(risk) * np.sqrt(window / days)) / risk
            hidden = (1 - seen).sum() / (run.periods - run.warmup)
            if hidden > (_TOLERATED[-1] if risk > _NEGLIGIBLE[-1] else _GROSS):
                yield Sign("calm", site, item, -hidden, window)


def _drifts(network: Network, profile: Columns | None, settings: int) -> Iterator[Sign]:
    """Sites whose early blocks differ from their later half, in a way that only the start explains.

    While the scenario is steady, that is any difference beyond chance. Where demand or the network
    changes, it is only a gross one, from the first days on, at a site whose start was given.
    """
    if profile is None:
        return
    run, block = network.scenario.run, block_of(network)
    sites, groups, weights = _daily_means(profile, block)
    means = groups @ (weights / weights.sum())  # blocks x sites x quantities
    if len(means) < _FEWEST_BLOCKS:
        return
    floors = _NEGLIGIBLE * _scales(network, sites)
    steady = min((_last_steady_day(network) - run.warmup) // block, len(means))
    lasts = _gross_excess(means, floors, _given_starts(network, sites) / block)
    late = means[len(means) // 2 :].mean(axis=0)
    if steady >= max(_FEWEST_BLOCKS, 2 * period_of(network) / block) and len(weights) > 1:
        chance = _FALSE_ALARMS / (settings * means[0].size)
        drift = _clear_drift(groups[:steady], weights, floors, chance)
        late = np.where(drift > lasts, means[steady // 2 : steady].mean(axis=0), late)
        lasts = np.maximum(lasts, drift)
    if not lasts.any():
        return
    is_early = np.arange(len(means))[:, None, None] < lasts
    bias = ((means - late) * is_early).sum(axis=0) / len(means)
    shares = bias / np.maximum(late, floors)
    for site, quantity in np.argwhere(np.abs(shares) > _TOLERATED):
        days = run.warmup + block * int(lasts[site, quantity])
        # The tail of a drift is lost in the noise, so the days in which it shows are too few.
        yield Sign(QUANTITIES[quantity], sites[site], "", shares[site, quantity], 2 * days)


def _clear_drift(groups: Any, weights: Any, floors: Any, chance: float) -> Any:
    """For each site and quantity, how many first blocks differ from the later half, if any do."""
    half = len(groups) // 2
    means = groups @ (weights / weights.sum())
    gaps = np.cumsum(groups[:half] - groups[half:].mean(axis=0), axis=0)
    # A few groups can agree by luck, so the error is at least what the blocks' own noise gives.
    noise = (np.diff(groups, axis=0) ** 2).mean(axis=(0, -1)) / 2
    least = np.arange(1, half + 1)[:, None, None] * noise
    error = np.sqrt(np.maximum(gaps.var(axis=-1, ddof=1), least) / len(weights))
    t = special.stdtrit(len(weights) - 1, 1 - chance / half / 2)
    is_clear = (np.abs(gaps.mean(axis=-1)) > t * error).any(axis=0)
    # Lots and seasons come round again, so they stay within the range of the later blocks.
    early, late = means[:half], means[half:]
    beyond = np.abs(early - early.clip(late.min(axis=0), late.max(axis=0))).cumsum(axis=0)
    is_large = beyond[-1] / len(means) > _TOLERATED / 2 * np.maximum(late.mean(axis=0), floors)
    return (is_clear & is_large) * (1 + (beyond < 0.9 * beyond[-1]).sum(axis=0))


def _gross_excess(means: Any, floors: Any, leads: Any) -> Any:
    """The same, for blocks far above all later ones that begin within `leads`, and then fall."""
    if not leads.any():
        return np.zeros(floors.shape, dtype=int)
    half = len(means) // 2
    is_above = means[:half] > 1.5 * np.maximum(means[half:].max(axis=0), floors)
    first = is_above.argmax(axis=0)
    has_begun = np.arange(half)[:, None, None] >= first
    ends = np.logical_and.accumulate(is_above | ~has_begun).sum(axis=0)
    # A surplus is used up from day to day. A level that holds and then drops is a change.
    is_falling = np.logical_and.accumulate(means[1 : half + 1] < 0.98 * means[:half]).sum(axis=0)
    ends[:, 0] = np.minimum(ends[:, 0], is_falling[:, 0])
    return ends * (is_above.any(axis=0) & (first < leads[:, None]))


def _daily_means(profile: Columns, block: int) -> tuple[list[str], Any, Any]:
    """The sites, blocks x sites x quantities x groups, and the replications in each group."""
    sites = pd.Categorical(profile["site"])
    codes, firsts = pd.factorize(sites.codes)
    places = profile["block"], codes, profile["group"]
    sums = np.zeros((len(QUANTITIES) + 1, *(int(each.max()) + 1 for each in places)))
    cells = np.ravel_multi_index(places, sums.shape[1:])
    for total, name in zip(sums, (*QUANTITIES, "replications"), strict=True):
        total.flat = np.bincount(cells, profile[name], total.size)
    means = (sums[:-1] / sums[-1] / block).transpose(1, 2, 0, 3)
    return sites.categories.to_numpy()[firsts].tolist(), means, sums[-1, 0, 0]


def profile_of_trace(network: Network, trace: pd.DataFrame) -> Columns | None:
    """A profile made from the trace, for results stored with no judgement of their start."""
    run, block = network.scenario.run, block_of(network)
    rows = trace.assign(
        block=(trace["period"] - run.warmup - 1) // block,
        group=trace["replication"] % GROUPS,
        short=trace["backlog"] > 0,
    )
    rows = rows[rows["block"].between(0, (run.periods - run.warmup) // block - 1)]
    groups = rows.groupby(["block", "group", "site"], observed=True)
    sums = groups[list(QUANTITIES)].sum().assign(replications=groups["replication"].nunique())
    return next((columns for _, columns in columns_by_setting(sums.reset_index(), "block")), None)


def _scales(network: Network, sites: list[str]) -> Any:
    """Sites x quantities: a day's demand, twice, and the number of stocks."""
    demand: dict[str, float] = dict.fromkeys(sites, 0.0)
    for (site, _), usual in network.usual.items():
        demand[site] += usual.mean
    counts = Counter(site for site, _ in network.stocks)
    return np.array([[demand[site] or 1, demand[site] or 1, counts[site]] for site in sites])


def _given_starts(network: Network, sites: list[str]) -> Any:
    """For sites with `initial` or `in_transit`, the measured days in which that can first show."""
    days = dict.fromkeys(sites, 0)
    for stock in network.stocks.values():
        is_sent = any(stock.item in route.link.in_transit for route in stock.routes)
        if is_sent or stock.settings.initial is not None:
            left = _lead_time(stock) - network.scenario.run.warmup
            days[stock.site] = max(days[stock.site], left, 1)
    return np.array(list(days.values()))


def _lead_time(stock: Stock) -> int:
    """The mean days that its first order takes."""
    ways = [(route.wait, route.lead_time) for route, share in stock.routes.items() if share]
    ways += [(stock.process.wait, stock.process.time)] if stock.process else []
    return max((wait + round(times.start.means[0]) for wait, times in ways), default=0)


def _last_steady_day(network: Network) -> int:
    """The last day before anything in the scenario can move a stock's mean."""
    scenario = network.scenario
    demands = [outlet.demand for outlet in network.outlets.values()]
    if (
        any(demand.replay or demand.pattern.trend for demand in demands)
        or any(line.history for line in scenario.lines.values())
        or any(market.run_out for market in scenario.markets.values())
    ):
        return 0
    ends: list[Any] = [*scenario.lines.values(), *scenario.markets.values()]
    firm, lag = max(end.firm_horizon for end in ends), network.longest_lag()
    days = [stop.day for stop in scenario.disruptions if stop.day]
    days += [d.pattern.step.day - firm - lag for d in demands if d.pattern.step]
    for change in scenario.changes:
        told = change.day if change.announced is None else max(change.announced, change.day - lag)
        days.append(told - firm)
    return min([scenario.run.periods + 1, *days]) - 1
