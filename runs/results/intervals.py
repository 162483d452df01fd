"""Estimates with their 95% intervals, and differences paired by replication.

An interval is Student's, opened on the side to which one more rare event would take the mean.
The terminal, the files, `--precision` and the report all take theirs from here.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ...agents.measuring.table import ratio
from ..recording.ratios import VARIANCE_RATIOS
from .pooling import count_of, mean_of, sum_of
from .sample import SHARES, SHORTAGES, samples, settings_in

__all__ = ["SHARES", "differences", "gap_interval", "metric_interval", "settings_in", "summarise"]

# Every stock has a row for these, which is left empty where the metric is undefined.
_ALWAYS_LISTED = ("cycle_risk", "fill_rate", *VARIANCE_RATIOS)
_UP_TO_1 = (*SHARES, "unrecovered", "false_alarm_rate")
_DAYS = ("lead_time", "recovery_days", "detection_delay")
_NEVER_NEGATIVE = (*_UP_TO_1, *SHORTAGES, *VARIANCE_RATIOS, *_DAYS)
_UNSEEN = -np.log(0.025)  # the events to be expected, at most, where none was seen
_SPECK = 1e-12  # of a value: what rounding leaves
_COLUMNS = ["site", "item", "metric", "mean", "ci_low", "ci_high"]


def summarise(replications: pd.DataFrame, spells: pd.DataFrame | None = None) -> pd.DataFrame:
    """Without `spells`, a spell of shortage is taken to fill a whole replication."""
    tables = []
    for labels, sample in samples(replications, spells):
        parts = {}
        for name in sample.metrics:
            found = metric_interval(name, sample.values(name), sample.spell(name))
            parts[name] = found, ~np.isnan(found[0]) | (sample.is_stock & (name in _ALWAYS_LISTED))
        tables.append(_long(labels, sample.keys, parts))
    return pd.concat(tables, ignore_index=True)


def differences(replications: pd.DataFrame, spells: pd.DataFrame | None = None) -> pd.DataFrame:
    """Each scheme less the first one, in the same setting and the same replication."""
    tables, firsts = [], {}  # type: ignore[var-annotated]
    for labels, sample in samples(replications, spells):
        setting = tuple(value for name, value in labels.items() if name != "scheme")
        baseline, first = firsts.setdefault(setting, (labels["scheme"], sample))
        if first is sample:
            continue
        parts = {}
        for name in sample.metrics:
            found = gap_interval(name, *sample.less(first, name))
            parts[name] = found, ~np.isnan(found[0])
        tables.append(_long({**labels, "baseline": baseline}, sample.keys, parts))
    names = replications.columns[: replications.columns.get_loc("replication")]
    empty = pd.DataFrame(columns=[*names, "baseline", *_COLUMNS])
    return pd.concat(tables, ignore_index=True) if tables else empty


def metric_interval(name: str, values: Any, spell: Any) -> tuple[Any, Any, Any]:
    """A metric's mean and interval in each row, from `Sample.values` and `Sample.spell`."""
    seen = _Spread.of(values, has_rare_events=spell > 0)
    mean, (down, up), unseen = seen.mean, seen.reaches(), spell / len(values)
    if name in SHORTAGES:
        is_high = (mean > 0.5) & (name in SHARES)
        lacking = np.where(is_high, 1 - mean, mean).clip(0)
        reach = gamma_bound(lacking, seen.variance, unseen) - lacking
        down, up = np.maximum(down, reach * is_high), np.maximum(up, reach * ~is_high)
    else:
        up = np.hypot(up, _UNSEEN * unseen)
    is_signed = np.any(values < 0, axis=0) & (name not in _NEVER_NEGATIVE)
    bounds = np.where(is_signed, -np.inf, 0), 1 if name in _UP_TO_1 else np.inf
    return mean.clip(*bounds), (mean - down).clip(*bounds), (mean + up).clip(*bounds)


def gap_interval(name: str, gaps: Any, spell: Any, sign: Any = 0) -> tuple[Any, Any, Any]:
    """The same for paired differences, from `Sample.less`."""
    seen = _Spread.of(gaps)
    # Either setting may have had spells that the other escaped.
    down, up = (np.hypot(reach, _UNSEEN * spell / len(gaps)) for reach in seen.reaches())
    low, high = seen.mean - down, seen.mean + up
    # Differences of one sign are a sum of events themselves, whose lower limit is above 0.
    is_hidden = (sign * seen.mean > 0) & (low <= 0) & (high >= 0)
    events = np.where(is_hidden, ratio(seen.mean**2, seen.variance), np.nan).clip(1)
    nearest = seen.mean * np.nan_to_num(special.gammaincinv(events, 0.025) / events, nan=1)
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
    return np.where(weight > _SPECK * mean, bound, mean)


def _reach(variance: Any, weight: Any) -> Any:
    """How far that limit lies from a mean, if events of this weight make all its variance."""
    amount = np.where(weight**2 > _SPECK * variance, ratio(variance, weight), np.nan)
    return np.nan_to_num(gamma_bound(amount, variance, weight) - amount)


class _Spread(NamedTuple):
    """What the replications show of their mean. With fewer than two, its variance is NaN."""

    mean: Any
    variance: Any
    count: Any
    event: Any  # the signed weight of the events that skew it, or 0

    @classmethod
    def of(cls, values: Any, has_rare_events: Any = False) -> "_Spread":
        count, mean = count_of(values), mean_of(values)
        departures = values - mean
        departures = np.where(np.abs(departures) <= _SPECK * np.abs(mean), 0, departures)
        squares = departures * departures
        second, third = sum_of(squares), sum_of(squares * departures)
        # Student's interval serves while the replications pass 25 times their skewness squared
        # (Cochran's rule), and a skewness within three standard errors of 0 may be chance.
        skewness = np.abs(ratio(third * count**0.5, second**1.5))
        error = (6 * np.maximum(count - 2, 1) / ((count + 1) * (count + 3))) ** 0.5
        is_skewed = skewness > np.maximum(count**0.5 / 5, 3 * error)
        event = np.where(
            is_skewed | has_rare_events, np.nan_to_num(ratio(third, second * count)), 0
        )
        return cls(mean, ratio(second, count * (count - 1)), count, event)

    def reaches(self) -> tuple[Any, Any]:
        """How far the interval goes below and above the mean, before any unseen spell."""
        half = special.stdtrit(self.count - 1, 0.975) * self.variance**0.5
        skewed = np.maximum(half, _reach(self.variance, np.abs(self.event)))
        return np.where(self.event < 0, skewed, half), np.where(self.event > 0, skewed, half)


def _long(labels: dict[str, Any], keys: pd.DataFrame, parts: dict[str, Any]) -> pd.DataFrame:
    names: Sequence[str] = list(parts)
    figures = np.array([found for found, _ in parts.values()])
    row, metric = np.nonzero(np.transpose([kept for _, kept in parts.values()]))
    columns = [*keys.to_numpy()[row].T, np.array(names)[metric], *figures[metric, :, row].T]
    return pd.DataFrame(labels | dict(zip(_COLUMNS, columns, strict=True)))
