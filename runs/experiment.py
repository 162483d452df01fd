"""The experiments: `run`, `compare` and `sweep`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ParamSpec, Protocol

from ..network.errors import InputError
from .execution.request import Request, check_count
from .execution.runner import run_experiment
from .execution.variation import SCHEME, Variation, split_values
from .report.results import Results
from .scenarios import ScenarioLike
from .signatures import with_keywords_of

# A type checker learns the options from `Request` through the two protocols.
P = ParamSpec("P")


class _Experiment(Protocol[P]):
    """The signature of `run` and `compare`."""

    def __call__(
        self, scenario: ScenarioLike, sharing: Any = None, *_: P.args, **options: P.kwargs
    ) -> Results: ...


class _Sweep(Protocol[P]):
    """The signature of `sweep`."""

    def __call__(
        self,
        scenario: ScenarioLike,
        vary: Mapping[str, Any],
        sharing: str | Sequence[Any] | None = None,
        sample: str | None = None,
        points: int | None = None,
        *_: P.args,
        **options: P.kwargs,
    ) -> Results: ...


def _experiment(options: Callable[P, Request]) -> Callable[[Any], _Experiment[P]]:
    return with_keywords_of(options)


def _sweep(options: Callable[P, Request]) -> Callable[[Any], _Sweep[P]]:
    return with_keywords_of(options)


@_experiment(Request)
def run(scenario: ScenarioLike, sharing: Any = None, **options: Any) -> Results:
    """Simulate a scenario under one sharing scheme: its own, unless `sharing` names another.

    `set` maps dotted keys of the scenario to new values, and `plugins` are Python files that define
    rules. The first `trace` replications are kept day by day. With `out`, the results are also
    written to that folder, and `resume` finishes a run to it that was cut short.

    `agents` gives some sites or markets a subclass of your own, as in {"foundry": MyPlant}.
    `precision`, such as "cost=1%", adds replications until that metric's interval is so narrow, or
    until `max_replications` (100,000 by default).

    No result depends on `workers` (by default all cores, where they repay their start), on the
    `memory` that jobs may take (bytes, or such as "4GB"), or on a Dask `scheduler`'s address.
    """
    request = Request.of("run", options)
    several = split_values(sharing) if isinstance(sharing, str) and sharing.strip() else sharing
    if isinstance(several, list | tuple) and len(several) > 1:
        raise InputError("sharing", "names several schemes. Use `compare`, or name one.")
    return run_experiment("run", scenario, request, sharing=sharing)


@_experiment(Request)
def compare(
    scenario: ScenarioLike, sharing: str | Sequence[Any] | None = None, **options: Any
) -> Results:
    """Simulate several schemes on the same random numbers. The other arguments are `run`'s.

    By default they are `orders`, `demand`, `schedule`, `planning-bom` and the scenario's own.
    A link that has a `sharing` of its own keeps it under every scheme but `central`.
    """
    return run_experiment("compare", scenario, Request.of("compare", options), schemes=sharing)


@_sweep(Request)
def sweep(
    scenario: ScenarioLike,
    vary: Mapping[str, Any],
    sharing: str | Sequence[Any] | None = None,
    *,
    sample: str | None = None,
    points: int | None = None,
    **options: Any,
) -> Results:
    """Simulate many settings on the same random numbers. The other arguments are `run`'s.

    `vary` maps dotted keys to lists of values, and every combination is run under each scheme of
    `sharing`, or under the scenario's own. With `sample` ("lhs" or "sobol") only so many `points`
    are, and a key may have a range: a tuple (low, high), or text such as "1e-4..1e-1:log".
    """
    request = Request.of("sweep", options)
    if points is not None:
        check_count("points", points, 1)
    variation = Variation.of(vary, sample, points and int(points))
    if SCHEME in vary:
        if sharing is not None:
            raise InputError(SCHEME, "is varied, and --sharing lists schemes too. Keep one.")
        sharing = vary[SCHEME]
    return run_experiment("sweep", scenario, request, schemes=sharing, variation=variation)
