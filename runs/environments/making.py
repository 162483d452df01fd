"""`parallel_env`, `single_env` and `vector_env`. Their libraries are imported only when called."""

from typing import TYPE_CHECKING, Any

from ...network.errors import needing
from ..execution.request import check_count
from ..scenarios import ScenarioLike
from ..signatures import with_keywords_of
from .controlled import Control, ControlledNetwork
from .options import Options

if TYPE_CHECKING:
    from .joint import SingleNetworkEnv, VectorNetworkEnv
    from .parallel import ParallelNetworkEnv


@with_keywords_of(Options)
def parallel_env(
    scenario: ScenarioLike, control: Control = None, sharing: Any = None, **options: Any
) -> "ParallelNetworkEnv":
    """A PettingZoo `ParallelEnv` with an agent at each site of `control`, by default at all.

    A step is a day, and an episode is one replication. The other sites keep their rules.

    An `action` is each stock's "order", the "level" to order up to, or a "correction" to its own
    rule's order, in units. `largest_action` bounds the action space. The `reward` is minus the
    day's cost of the site's "owner" or of the "network". An observation has so many past and
    coming `days`. `sharing`, `seed`, `set`, `plugins` and `agents` are as in `run`.
    """
    with needing("rl", "parallel_env"):
        from .parallel import ParallelNetworkEnv
    given = Options.of("parallel_env", options)
    return ParallelNetworkEnv(ControlledNetwork(scenario, control, sharing, given, 1).warned())


@with_keywords_of(Options)
def single_env(
    scenario: ScenarioLike, control: Control = None, sharing: Any = None, **options: Any
) -> "SingleNetworkEnv":
    """A Gymnasium `Env` whose one agent decides for the sites of `control`. See `parallel_env`."""
    with needing("rl", "single_env"):
        from .joint import SingleNetworkEnv
    given = Options.of("single_env", options)
    return SingleNetworkEnv(ControlledNetwork(scenario, control, sharing, given, 1).warned())


@with_keywords_of(Options)
def vector_env(
    scenario: ScenarioLike,
    control: Control = None,
    sharing: Any = None,
    *,
    num_envs: int = 64,
    **options: Any,
) -> "VectorNetworkEnv":
    """A Gymnasium `VectorEnv` of so many `single_env`, each a column of one model."""
    with needing("rl", "vector_env"):
        from .joint import VectorNetworkEnv
    check_count("num_envs", num_envs, 1)
    given = Options.of("vector_env", options)
    return VectorNetworkEnv(
        ControlledNetwork(scenario, control, sharing, given, int(num_envs)).warned()
    )
