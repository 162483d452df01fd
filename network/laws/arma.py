"""Demand whose days are correlated: ARMA and IMA, as a state that moves from day to day."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..fields import Floats, Quantities


@dataclass(frozen=True)
class Arma:
    """A correlated series: x(t) = Σ ar[i] x(t - 1 - i) + e(t) + Σ ma[j] e(t - 1 - j).

    The shocks e are normal. x is the first entry of the state, in Harvey's (1989) form. Its
    variance is 1. If it is not stationary it starts from 0, and the variance of a shock is 1.
    """

    ar: tuple[float, ...]
    ma: tuple[float, ...] = ()

    @cached_property
    def transition(self) -> Floats:
        """The matrix that takes one day's state to the mean of the next."""
        matrix = np.eye(max(len(self.ar), len(self.ma) + 1), k=1)
        matrix[: len(self.ar), 0] = self.ar
        return matrix

    @cached_property
    def is_stationary(self) -> bool:
        """Whether deviations fade, so that the series has a steady variance."""
        return bool(np.abs(np.linalg.eigvals(self.transition)).max() < 1 - 1e-9)

    @cached_property
    def shock(self) -> Floats:
        """What a standard normal number adds to the state."""
        loads = np.zeros(len(self.transition))
        loads[: len(self.ma) + 1] = 1, *self.ma
        return loads / np.sqrt(self._steady(loads)[0, 0]) if self.is_stationary else loads

    @cached_property
    def opening(self) -> Floats:
        """The covariance of the state on the day before the run."""
        return self._steady(self.shock) if self.is_stationary else 0 * self.transition

    def covariance_after(self, covariance: Floats, days: int) -> Floats:
        """The covariance of the state so many days after it was `covariance`."""
        for _ in range(days):
            moved = self.transition @ covariance @ self.transition.T
            covariance = moved + np.outer(self.shock, self.shock)
        return covariance

    def first_state(self, normals: Quantities) -> Quantities:
        """The state of day 1, from as many standard normal numbers as the state has entries."""
        variances, axes = np.linalg.eigh(self.covariance_after(self.opening, 1))
        return product((axes * np.sqrt(variances.clip(0))) @ axes.T, normals)

    def _steady(self, loads: Floats) -> Floats:
        from scipy.linalg import solve_discrete_lyapunov

        found: Floats = solve_discrete_lyapunov(self.transition, np.outer(loads, loads))
        return found


def product(matrix: Floats, states: Quantities) -> Any:
    """`matrix @ states`, summed row after row so that a replication is alike in any group."""
    return sum(column[:, None] * row for column, row in zip(matrix.T, states, strict=True))
