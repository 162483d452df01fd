"""Offers the policy "tactical"."""

from ...population import Population
from . import policy

__all__ = ["attach", "policy"]


def attach(population: Population) -> None:
    """Nothing to do: a policy is found by its name."""
