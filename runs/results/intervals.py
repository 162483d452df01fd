"""Estimates with their 95% intervals, and differences paired by replication.

An interval is Student's, opened on the side to which one more rare event would take the mean.
The terminal, the files, `--precision` and the report all take theirs from here.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ...agents.measuring.table import ratio
from ..recording.ratios import VARIANCE_RATIOS
from .columns import Labels
from .pooling import count_of, filled, sum_of
from .sample import SHARES, SHORTAGES, Sample, samples

# Every stock has a row for these, which is left empty where the metric is undefined.
_ALWAYS_LISTED = ("cycle_risk", "fill_rate", *VARIANCE_RATIOS)
_UP_TO_1 = (*SHARES, "unrecovered", "false_alarm_rate")
_DAYS = ("lead_time", "recovery_days", "detection_delay")
_NEVER_NEGATIVE = (*_UP_TO_1, *SHORTAGES, *VARIANCE_RATIOS, *_DAYS)
_UNSEEN = -np.log(0.025)  # the events to be expected, at most, where none was seen
_ROUNDING = 1e-12  # of a value: what rounding leaves
_MOST_AT_ONCE = 30_000  # values: enough to repay a call to numpy, and few enough for the cache
_COLUMNS = ["site", "item", "metric", "mean", "ci_low", "ci_high"]


def summarise(replications: pd.DataFrame, spells: pd.DataFrame | None = None) -> pd.DataFrame:
    """Every metric's mean and interval, by setting, site and item.

    `spells` are those of `spells_of`. Without them, a spell of shortage fills a whole replication.
    """
    parts = []
    for labels, sample in samples(replications, spells):
        found = np.concatenate(list(_intervals_of(sample)), axis=1)
        is_listed = (
            np.array([[name in _ALWAYS_LISTED] for name in sample.metrics]) & sample.is_stock
        )
        parts.append((labels, _long(sample, found.reshape(3, *is_listed.shape), is_listed)))
    return _table(parts)


def differences(replications: pd.DataFrame, spells: pd.DataFrame | None = None) -> pd.DataFrame:
    """Each scheme less the first one, in the same setting and the same replication."""
    parts, firsts = [], {}  # type: ignore[var-annotated]
    for labels, sample in samples(replications, spells):
        setting = tuple(value for name, value in labels.items() if name != "scheme")
        baseline, first = firsts.setdefault(setting, (labels["scheme"], sample))
        if first is sample:
            continue
        found = np.stack([gap_interval(m, *sample.less(first, m)) for m in sample.metrics], axis=1)
        parts.append(({**labels, "baseline": baseline}, _long(sample, found)))
    names = replications.columns[: replications.columns.get_loc("replication")]
    return _table(parts) if parts else pd.DataFrame(columns=[*names, "baseline", *_COLUMNS])


def metric_interval(name: str, values: Any, spell: Any) -> tuple[Any, Any, Any]:
    """A metric's mean and interval in each row, from `Sample.values` and `Sample.spell`."""
    return _interval(values, spell, *np.array(_kind_of(name)))


def _intervals_of(sample: Sample) -> Iterator[tuple[Any, Any, Any]]:
    """Those of all its metrics in turn. A small sample has its metrics treated as one."""
    metrics, rows = list(sample.metrics), len(sample.keys)
    step = max(_MOST_AT_ONCE // (rows * len(sample)), 1)
    for names in (metrics[start : start + step] for start in range(0, len(metrics), step)):
        values = sample.side_by_side(names).reshape(-1, len(sample)).T
        spell = np.concatenate([sample.spell(name) for name in names])
        yield _interval(values, spell, *np.array([*map(_kind_of, names)]).T.repeat(rows, axis=1))


def _kind_of(name: str) -> list[bool]:
    return [name in SHORTAGES, name in SHARES, name in _UP_TO_1, name not in _NEVER_NEGATIVE]


def _interval(
    values: Any, spell: Any, is_shortage: Any, is_share: Any, is_up_to_1: Any, may_be_negative: Any
) -> tuple[Any, Any, Any]:
    seen = _Spread.of(values, has_rare_events=spell > 0)
    mean, (down, up), unseen = seen.mean, seen.reaches(), spell / len(values)
    is_high = (mean > 0.5) & is_share
    lacking = np.where(is_shortage, np.maximum(np.where(is_high, 1 - mean, mean), 0), np.nan)
    reach = gamma_bound(lacking, seen.variance, unseen) - lacking
    down = np.where(is_shortage, np.maximum(down, reach * is_high), down)
    up = np.where(is_shortage, np.maximum(up, reach * ~is_high), np.hypot(up, _UNSEEN * unseen))
    is_signed = (values < 0).any(axis=0) & may_be_negative
    bounds = np.where(is_signed, -np.inf, 0), np.where(is_up_to_1, 1, np.inf)
    return mean.clip(*bounds), (mean - down).clip(*bounds), (mean + up).clip(*bounds)


def gap_interval(name: str, gaps: Any, spell: Any, sign: Any = 0) -> tuple[Any, Any, Any]:
    """The mean and interval of paired differences, from `Sample.less`."""
    seen = _Spread.of(gaps)
    # Either setting may have had spells that the other escaped.
    down, up = (np.hypot(reach, _UNSEEN * spell / len(gaps)) for reach in seen.reaches())
    low, high = seen.mean - down, seen.mean + up
    # Differences of one sign are a sum of events themselves, whose lower limit is above 0.
    is_hidden = (sign * seen.mean > 0) & (low <= 0) & (high >= 0)
    events = np.where(is_hidden, ratio(seen.mean**2, seen.variance), np.nan).clip(1)
    nearest = seen.mean * filled(special.gammaincinv(events, 0.025) / events, 1)
    low = np.where(is_hidden & (sign > 0), nearest, low)
    high = np.where(is_hidden & (sign < 0), nearest, high)
    most = 1 if name in _UP_TO_1 else np.inf
    return seen.mean, low.clip(-most, most), high.clip(-most, most)


def gamma_bound(mean: Any, variance: Any, spell: Any) -> Any:
    """The upper 97.5% limit of a sum of rare events of unequal weights, given its variance.

    It is the gamma law's, after one more event is added to those seen: the device of Fay and Feuer
    (1997). That event weighs `spell`, or as much as those seen suggest, if that is more.
    """
    weight = np.fmax(spell, ratio(variance, mean))
    scale = ratio(variance + weight**2, mean + weight)
    bound = special.gammaincinv(ratio(mean + weight, scale), 0.975) * scale
    return np.where(weight > _ROUNDING * mean, bound, mean)


def _reach(variance: Any, weight: Any) -> Any:
    """How far that limit lies from a mean, if events of this weight make all its variance."""
    amount = np.where(weight**2 > _ROUNDING * variance, ratio(variance, weight), np.nan)
    return filled(gamma_bound(amount, variance, weight) - amount)


class _Spread(NamedTuple):
    """What the replications show of their mean. With fewer than two, its variance is NaN."""

    mean: Any
    variance: Any
    count: Any
    event: Any  # the signed weight of the events that skew it, or 0

    @classmethod
    def of(cls, values: Any, has_rare_events: Any = False) -> "_Spread":
        """The mean, variance and skew of replications x rows."""
        count = count_of(values)
        mean = ratio(sum_of(values), count)
        departures = values - mean
        departures = np.where(np.abs(departures) <= _ROUNDING * np.abs(mean), 0, departures)
        squares = departures * departures
        second, third = sum_of(squares), sum_of(squares * departures)
        # Student's interval serves while the replications pass 25 times their skewness squared
        # (Cochran's rule), and a skewness within three standard errors of 0 may be chance.
        skewness = np.abs(ratio(third * count**0.5, second**1.5))
        error = (6 * np.maximum(count - 2, 1) / ((count + 1) * (count + 3))) ** 0.5
        is_skewed = skewness > np.maximum(count**0.5 / 5, 3 * error)
        event = np.where(is_skewed | has_rare_events, filled(ratio(third, second * count)), 0)
        return cls(mean, ratio(second, count * (count - 1)), count, event)

    def reaches(self) -> tuple[Any, Any]:
        """How far the interval goes below and above the mean, before any unseen spell."""
        counts, places = np.unique(self.count, return_inverse=True)  # the quantile is slow
        half = (
            special.stdtrit(counts - 1, 0.975)[places].reshape(self.mean.shape) * self.variance**0.5
        )
        skewed = np.maximum(half, _reach(self.variance, np.abs(self.event)))
        return np.where(self.event < 0, skewed, half), np.where(self.event > 0, skewed, half)


def _long(sample: Sample, figures: Any, is_listed: Any = False) -> list[Any]:
    """From (mean, low, high) x metrics x rows to `_COLUMNS`, without what is undefined."""
    row, metric = np.nonzero((is_listed | ~np.isnan(figures[0])).T)
    names = np.array(list(sample.metrics), dtype=object)
    return [sample.sites[row], sample.items[row], names[metric], *figures[:, metric, row]]


def _table(parts: Sequence[tuple[Labels, list[Any]]]) -> pd.DataFrame:
    labels, figures = zip(*parts, strict=True)
    columns = {}
    for name, value in labels[0].items():
        values = np.array(
            [each[name] for each in labels], object if isinstance(value, str) else None
        )
        columns[name] = values.repeat([len(each[0]) for each in figures])
    columns |= zip(_COLUMNS, map(np.concatenate, zip(*figures, strict=True)), strict=True)
    return pd.DataFrame(columns, copy=False)
