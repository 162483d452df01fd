"""How much a search does. It follows from the scenario alone, so a seed gives one answer."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ....agents.rules.building import built
from ....agents.rules.policies import POLICIES
from ...execution.limits import MOST_REPLICATIONS
from ...execution.settings import Setting
from ...streams import BLOCK
from .problem import Problem

_DAYS = 10_000  # measured, in the first sample
_FEWEST, _MOST = 16, 2 * BLOCK  # replications in it
_GROWTH = 6  # from one sample to the next
# Work is counted in stocks x days x replications.
_FOR_A_SETTING = 3_000_000
_FOR_A_SCHEME = 250_000_000
_ALONE = 500  # replications, whose work a model of its own adds


class Effort(NamedTuple):
    """What each scheme gets: so many settings, on these samples of replications."""

    budget: int
    samples: list[range]
    polished: int  # the first samples, on which the search moves. On the others it only chooses

    @classmethod
    def of(
        cls, problem: Problem, starts: Sequence[Setting], budget: int | None, is_random: bool
    ) -> "Effort":
        """The samples grow, and lie past any replication that a run can have."""
        network, run = problem.network, problem.network.scenario.run
        rules = [built(POLICIES, stock.settings.policy, "") for stock in network.stocks.values()]
        least = _ALONE if any(start.footprint.is_solitary for start in starts) else 1
        work = run.periods * sum(max(rule._work, least) for rule in rules)
        wanted = math.ceil(_DAYS / (run.periods - run.warmup))
        first = max(min(wanted, _MOST, int(_FOR_A_SETTING // work)), _FEWEST) if is_random else 1
        if budget is None:
            count = problem.switches.start
            affordable = max(_FOR_A_SCHEME // (work * first), min(600, 50 * count))
            budget = int(min(300 + 150 * count, 3000, affordable))
        if not is_random:
            return cls(budget, [range(1)], 1)
        sizes = [first * _GROWTH**n for n in range(3)]
        sizes = [first, *(size for size in sizes[1:] if work * size <= _FOR_A_SETTING)]
        polished = len(sizes)
        sizes += [4 * first] * (polished == 1)
        begins = [BLOCK * (MOST_REPLICATIONS // BLOCK + 1 + 1000 * n) for n in range(len(sizes))]
        return cls(budget, [range(b, b + n) for b, n in zip(begins, sizes, strict=True)], polished)
