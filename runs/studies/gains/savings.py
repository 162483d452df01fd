"""What each owner saves when only some links are under the scheme."""

from collections.abc import Callable, Iterable

import numpy as np

from ....network.fields import Floats
from ....network.files.overrides import quoted
from ...execution.chance import Chance
from ...execution.settings import Setting
from ..trials import Trials
from .shapley import Coalition

Links = frozenset[str]

_AT_ONCE = 32  # runs, after which they are saved for --resume


class Savings:
    """Simulates each set of links once, on the scenario's own replications.

    `links` are those that can be connected: between two sites, and with no scheme of their own.
    """

    def __init__(
        self, baseline: Setting, shared: Setting, trials: Trials, advance: Callable[[float], None]
    ) -> None:
        scenario = shared.scenario
        self._baseline, self._shared = baseline.scenario.run.sharing, shared
        self._trials, self._advance = trials, advance
        is_certain = baseline.chance is shared.chance is Chance.NONE
        self._replications = range(1 if is_certain else scenario.run.replications)
        owners = scenario.owners
        self.links = {
            name: frozenset({owners[link.supplier], owners[link.customer]})
            for name, link in scenario.links.items()
            if link.supplier and link.sharing is None
        }
        """The owners that have to agree to each."""
        self.costs: dict[Links, Floats] = {}
        """As owners x replications."""

    def among(self, coalition: Coalition) -> Links:
        """The links on which a coalition shares."""
        return frozenset(name for name, ends in self.links.items() if ends <= coalition)

    def simulate(self, wanted: Iterable[Links]) -> None:
        """Find the costs of those that are not yet known."""
        new = [each for each in dict.fromkeys(wanted) if each not in self.costs]
        for start in range(0, len(new), _AT_ONCE):
            some = new[start : start + _AT_ONCE]
            changes = [
                {f"links.{quoted(n)}.sharing": self._baseline for n in self.links if n not in each}
                for each in some
            ]
            found = self._trials.run_all(self._shared, changes, self._replications, self._advance)
            self.costs |= {each: totals.by_owner for each, totals in zip(some, found, strict=True)}

    def by_owner(self, links: Links) -> Floats:
        """Each owner's saving on the baseline, by replication."""
        before = self.costs[frozenset()]
        return _rounded(before - self.costs[links], before)

    def total(self, links: Links) -> Floats:
        """The whole network's."""
        return _rounded(self.by_owner(links).sum(axis=0), self.costs[frozenset()])


def _rounded(savings: Floats, costs: Floats) -> Floats:
    """What payments leave in the last digit is no saving."""
    return np.where(np.abs(savings) <= 1e-12 * np.abs(costs).sum(axis=0), 0, savings)
