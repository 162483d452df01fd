"""Detection of a change of mix that nobody announced, and the mix to plan on afterwards."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ....network.fields import Floats
from .control_limit import control_limit
from .mix_scores import Dither, ErrorScale, normal_scores
from .mix_smoother import Gamma, MixSmoother, over_variants

_CHART_GAMMA = 0.3  # where the smoother's own gamma moves, which would move the alarm rate
_SMALLEST_CHART_GAMMA = 0.05
# Chances, under no change, of the evidence that makes a suspicion a belief and that dismisses it.
_CONFIRMING, _DISMISSING = 1e-5, 0.1


class MixDetector:
    """Watches the mix of one station. Arrays are variants x replications.

    Camisullis, Giard and Mendy-Bilek (2011), section 3.2, give the smoothing and its limits. An
    alarm comes when the smoothed departure from the believed mix passes its control limit. The
    days from then on are pooled, and their mix is believed as soon as chance cannot explain it,
    which for a large change is the day of the alarm. So a false alarm seldom alters a plan.
    """

    def __init__(
        self,
        shares: Floats,
        replications: int,
        *,
        gamma: Gamma,
        limits: Literal["smoother", "errors"],
        false_alarm_rate: float,
        dispersion: float = 1.0,
    ) -> None:
        if gamma not in ("fitted", "adaptive") and (isinstance(gamma, str) or not 0 < gamma <= 1):
            raise ValueError(f'gamma is {gamma!r}, not in (0, 1], "fitted" or "adaptive"')
        if limits not in ("smoother", "errors") or not 0 < false_alarm_rate < 1:
            raise ValueError('limits is "smoother" or "errors", and false_alarm_rate in (0, 1)')
        variants, scores = len(shares), max(len(shares) - 1, 1)
        self.dispersion = dispersion
        self._smoother = MixSmoother(np.asarray(shares, dtype=float), replications, gamma)
        self._scale = ErrorScale(variants, replications) if limits == "errors" else None
        self._dither = Dither(variants, replications)
        weight = _CHART_GAMMA if isinstance(gamma, str) else max(gamma, _SMALLEST_CHART_GAMMA)
        self._memory = 1 - weight
        self._limit = control_limit(scores, weight, false_alarm_rate)
        self._confirming, self._dismissing = special.chdtri(scores, [_CONFIRMING, _DISMISSING])
        self._chart = np.zeros((scores, replications))
        self.reset(shares)

    def reset(self, shares: Floats) -> None:
        """Take an announced mix as the truth from now on."""
        shares = np.asarray(shares, dtype=float) / np.sum(shares)
        replications = self._chart.shape[1]
        self._smoother.reset(shares)
        self._announced = shares[:, None]
        self._order = np.argsort(shares, kind="stable")
        self.believed = np.repeat(self._announced, replications, axis=1)
        self.believed_variance = np.zeros_like(self.believed)
        self._pool = np.zeros_like(self.believed)  # cars since the change that is believed
        self._per_car = np.zeros(replications)  # 1 / cars in the pool, or 0 without one
        self._suspect_cars = np.zeros_like(self.believed)  # the same since an open alarm
        self._suspect_scores = np.zeros_like(self._chart)
        self._suspect_days = np.zeros(replications)

    @property
    def estimate(self) -> Floats:
        """The smoothed shares."""
        return self._smoother.estimate

    @property
    def gamma(self) -> Floats:
        """The smoothing weight now in use, by replication."""
        return self._smoother.gamma

    @property
    def departure(self) -> Floats:
        """The believed shares less the announced ones."""
        return self.believed - self._announced

    @property
    def pooled(self) -> Floats:
        """The cars on which the believed mix rests, or 0 where it is the announced one."""
        return (self._per_car > 0) / np.maximum(self._per_car, 1e-300)

    def upper(self, risk: float) -> Floats:
        """The limit above the estimate, by its own variance or by its past forecast errors."""
        variance = self._smoother.error_variance if self._scale else self._smoother.own_variance
        return np.clip(self.estimate - special.ndtri(risk) * np.sqrt(variance), 0, 1)

    def lower(self, risk: float) -> Floats:
        """The limit below the estimate, as far from it as `upper` is above."""
        return self.upper(1 - risk)

    def observe(self, counts: NDArray, series: Floats | None = None) -> NDArray[np.bool_]:
        """Take one newly sequenced day, and say in which replications it raises an alarm.

        `series` holds the expected cars of an announced limited series, which `counts` includes.
        A day without other cars tells nothing and changes nothing.
        """
        counts = np.asarray(counts, dtype=float)
        cars = over_variants(counts)
        special_cars = 0.0 if series is None else np.asarray(series, dtype=float)[:, None]
        regular = cars - (0.0 if series is None else np.sum(series))
        active = regular > 0.5
        if len(counts) < 2 or not active.any():
            return np.zeros(len(cars), dtype=bool)
        regular, cars = np.where(active, regular, 1), np.where(active, cars, 1)
        ordinary = (counts - special_cars) * active
        self._smoother.update(ordinary / regular, self.dispersion / regular, active)

        expected = np.where(active, (special_cars + regular * self.believed) / cars, self.believed)
        scores = normal_scores(
            counts[self._order],
            expected[self._order],
            self.dispersion * (1 + regular * self._per_car),  # a pooled mix is itself uncertain
            self._dither.draw(counts, active),
        )
        if self._scale:
            scores = self._scale.studentise(scores, self._order, active)
        scores *= active
        self._chart = np.where(active, self._memory * self._chart + scores, self._chart)
        unforeseen = active & ((counts > 0) & (expected == 0)).any(axis=0)
        alarms = unforeseen | (over_variants(self._chart**2) > self._limit)
        self._chart[:, alarms] = 0

        self._pool += ordinary * (self._per_car > 0)
        confirmed = self._weigh_suspicion(ordinary, scores, alarms, active, unforeseen)
        if confirmed.any() or self._per_car.any():
            self._believe(confirmed | (self._per_car > 0))
        return alarms

    def _weigh_suspicion(
        self,
        cars: Floats,
        scores: Floats,
        alarms: NDArray[np.bool_],
        active: NDArray[np.bool_],
        certain: NDArray[np.bool_],
    ) -> NDArray[np.bool_]:
        """Pool the days since an alarm, until they confirm a change or dismiss it."""
        extended = over_variants((self._suspect_scores + scores) ** 2) / (self._suspect_days + 1)
        kept = ~(alarms & (over_variants(scores**2) > extended))  # or today is the likelier start
        pooling = active & (alarms | (self._suspect_days > 0))
        self._suspect_cars = self._suspect_cars * kept + cars * pooling
        self._suspect_scores = self._suspect_scores * kept + scores * pooling
        self._suspect_days = self._suspect_days * kept + pooling
        evidence = over_variants(self._suspect_scores**2) / np.maximum(self._suspect_days, 1)
        confirmed = certain | (evidence > self._confirming)
        self._pool[:, confirmed] = self._suspect_cars[:, confirmed]
        self._chart[:, confirmed] = 0
        undecided = ~confirmed & (alarms | ~active | (evidence > self._dismissing))
        self._suspect_cars *= undecided
        self._suspect_scores *= undecided
        self._suspect_days *= undecided
        return confirmed

    def _believe(self, pooled: NDArray[np.bool_]) -> None:
        """Plan on the pool, unless the announced mix explains it after all."""
        # Half a car each (Jeffreys' prior) keeps in the plan a rare variant not yet seen.
        cars = np.maximum(self._pool, 0) + 0.5 * (self._announced > 0)
        total = over_variants(cars)
        shares = cars / total
        noise = self.dispersion / total * (self._scale.variance if self._scale else 1)
        distance = over_variants(4 * (np.sqrt(shares) - np.sqrt(self._announced)) ** 2 / noise)
        novel = ((shares > 0) & (self._announced == 0)).any(axis=0)
        pooled = pooled & (novel | (distance > self._dismissing))
        self._per_car = pooled / total
        self.believed = np.where(pooled, shares, self._announced)
        self.believed_variance = pooled * shares * (1 - shares) * np.minimum(noise, 1)
