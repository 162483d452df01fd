"""A market's demand: a law, moved by steps, trends, seasons and promotions, or a replay."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, WrapValidator

from ..calendars import Calendar
from ..errors import InputError
from ..fields import Amount, Count, Days, Number, Section, Share, SomeDays, Whole, validate
from .arma import Arma
from .families import Law, Normal, build_law

CORRELATION_KEYS = ("rho", "ar", "ma", "alpha")
_MOST_LAGS = 60


class Step(Section):
    """A lasting rise or fall in the mean demand, from a given day."""

    day: Annotated[Count, WrapValidator(lambda day, check: check(day))]  # or a date, to the schema
    by: Number


class Promotions(Section):
    """Regular promotions: the last `days` of every `every` days sell `lift` more.

    A share `pull_forward` of that gain is missed in the days that follow.
    """

    every: SomeDays
    days: SomeDays = 1
    lift: Amount
    pull_forward: Share = 1
    dip: Days | None = None

    def factor(self, day: int) -> float:
        """What a promotion, or the dip after it, multiplies a day's mean by."""
        place = (day - 1) % self.every
        if place >= self.every - self.days:
            return 1 + self.lift
        dip = self.dip or self.every - self.days
        missed = self.pull_forward * self.lift * self.days / dip
        return round(1 - missed, 12) if place < dip and day > self.every else 1.0


class Pattern(Section):
    """How demand moves over time: correlated days, a step, a trend, seasons and promotions."""

    rho: Annotated[Number, Field(gt=-1, lt=1)] = 0
    ar: Annotated[tuple[Number, ...], Field(max_length=_MOST_LAGS)] = ()
    ma: Annotated[tuple[Number, ...], Field(max_length=_MOST_LAGS)] = ()
    alpha: Share = 0
    step: Step | None = None
    trend: Number = 0
    season: Annotated[tuple[Amount, ...], Field(min_length=1)] = (1,)
    promotions: Promotions | None = None

    @cached_property
    def process(self) -> Arma | None:
        """How the days are correlated, if they are."""
        if self.alpha:
            return Arma((1,), (self.alpha - 1,))
        ar = (self.rho,) if self.rho else self.ar
        return Arma(ar, self.ma) if any(ar + self.ma) else None

    def factor(self, day: int) -> float:
        """What the season and the promotions together multiply a day's mean by."""
        promotion = self.promotions.factor(day) if self.promotions else 1
        return self.season[(day - 1) % len(self.season)] * promotion


class Replay(Section):
    """Demand that is replayed from a history, given as `values` or as a `file`."""

    law: str
    values: Annotated[list[Whole], Field(min_length=1)] | None = None
    file: str | None = None
    sheet: str | None = None
    period: str | None = None
    item: str | None = None
    quantity: str | None = None
    gaps: Literal["zero", "closed"] | None = None
    returns: Literal["net", "drop"] | None = None
    take: str | None = None
    mean: Amount | None = None
    sd: Amount | None = None


@dataclass(frozen=True, eq=False)
class Demand:
    """A market's demand over time: a law with its pattern, or a history to replay.

    For a replay, `law` gives no more than the mean and variance that forecasts start from.
    """

    law: Law
    pattern: Pattern
    replay: tuple[int, ...] | None = None

    @property
    def period(self) -> int:
        """The days after which the seasons and the promotions repeat together."""
        promotions = self.pattern.promotions
        return math.lcm(len(self.pattern.season), promotions.every if promotions else 1)

    def steady_from(self, last_day: int) -> int:
        """The day from which the laws only repeat. Under a trend that is `last_day`."""
        pattern = self.pattern
        return max(
            last_day if pattern.trend else 0,
            min(pattern.step.day, last_day) if pattern.step else 0,
            pattern.promotions.every + 1 if pattern.promotions else 0,
        )

    def on(self, day: int) -> Law:
        """The law of a day, with its mean moved by the pattern."""
        pattern = self.pattern
        added = pattern.trend * max(day - 1, 0)
        added += pattern.step.by if pattern.step and day >= pattern.step.day else 0
        return self._moved(added, pattern.factor(day))

    def usual(self, calendar: Calendar) -> Law:
        """A working day at random from the seasons and promotions, before any trend or step."""
        period = self.period
        if self.replay or (period == 1 and self.pattern.factor(1) == 1):
            return self.law
        # The first cycle lacks the dip of an earlier promotion, so the second is taken.
        cycle = range(period + 1, period + math.lcm(period, calendar.period) + 1)
        factors = Counter(map(self.pattern.factor, filter(calendar.is_weekday, cycle)))
        days = [(n / factors.total(), *self._moved(0, f).moments()) for f, n in factors.items()]
        mean = math.fsum(share * each for share, each, _ in days)
        return Moments(mean, math.fsum(share * (v + (m - mean) ** 2) for share, m, v in days))

    def _moved(self, added: float, factor: float) -> Law:
        if not added and factor == 1:
            return self.law
        mean = (getattr(self.law, "mean", self.law.means[0]) + added) * factor
        return self.law.with_mean(max(mean, 0.0))


class Moments(Law):
    """A demand of which only the mean and the variance are known."""

    def __init__(self, mean: float, variance: float) -> None:
        self._moments = mean, variance

    def moments(self) -> tuple[float, float]:
        return self._moments


def is_replay(choice: Any) -> bool:
    """Whether a market's `demand` table asks for a history."""
    return isinstance(choice, dict) and choice.get("law") == "history"


def build_demand(choice: Any, where: str, warmup: int = 0) -> Demand:
    """Check a market's `demand` table, and split it into a law and a pattern."""
    if is_replay(choice):
        return _replayed(validate(Replay, choice, where), where, warmup)
    given = dict(choice) if isinstance(choice, dict) else choice
    keys = [key for key in Pattern.model_fields if isinstance(given, dict) and key in given]
    pattern = validate(Pattern, {key: given.pop(key) for key in keys}, where)
    law = build_law(given, where)
    _check_correlation(pattern, law, where)
    if promotions := pattern.promotions:
        _check_promotions(promotions, f"{where}.promotions")
    if set(pattern.season) <= {0, 1}:  # any law can close for a day
        keys = [key for key in keys if key != "season"]
    if keys:
        try:
            law.with_mean(1.0)
        except InputError as error:
            raise InputError(f"{where}.{keys[0]}", error.problem) from None
    return Demand(law, pattern)


def _check_correlation(pattern: Pattern, law: Law, where: str) -> None:
    given = [key for key in CORRELATION_KEYS if getattr(pattern, key)]
    if given and not isinstance(law, Normal):
        problem = f'needs law = "normal". Change the law, or remove {given[0]}.'
        raise InputError(f"{where}.{given[0]}", problem)
    if pattern.rho and pattern.ar:
        raise InputError(f"{where}.rho", "is short for ar = [rho]. Keep one of the two.")
    if pattern.alpha and len(given) > 1:
        raise InputError(f"{where}.alpha", f"does not go with {given[0]}. Keep one of the two.")
    if pattern.ar and pattern.process and not pattern.process.is_stationary:
        raise InputError(
            f"{where}.ar",
            "is not stationary: deviations would never fade. Give smaller coefficients, or for "
            "demand that wanders give alpha.",
        )


def _check_promotions(promotions: Promotions, where: str) -> None:
    if promotions.days + (promotions.dip or 1) > promotions.every:
        raise InputError(where, "the promotion and its dip do not fit in `every`. Shorten them.")
    if promotions.factor(promotions.every + 1) < 0:
        raise InputError(
            where, "pulls forward more than the days after it sell. Lower lift or pull_forward."
        )


def _replayed(replay: Replay, where: str, warmup: int) -> Demand:
    if replay.values is None:
        raise InputError(where, "a history needs `values` or a `file`. Add one.")
    # Nobody may know the measured days ahead, so forecasts start from the warm-up days alone.
    opening = np.array(replay.values[: max(warmup, 1)], dtype=float)
    mean = float(opening.mean()) if replay.mean is None else replay.mean
    variance = float(opening.var(ddof=1)) if len(opening) > 1 else mean
    variance = variance if replay.sd is None else replay.sd**2
    return Demand(Moments(mean, variance), Pattern(), tuple(replay.values))
