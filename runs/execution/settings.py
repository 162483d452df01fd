"""Every setting of an experiment, checked and measured before the first one runs."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...agents.population import check_classes
from ...network.catalogue import Named
from ...network.errors import InputError
from ...network.files.overrides import overridden
from ...network.graph.network import Network
from ...network.scenario.keys import Scenario
from ...protocols.schemes import SCHEMES
from ..model import Model
from ..results.runaway import OrderScales, order_scales_of
from ..results.spells import spells_of
from ..scenarios import OF_SCHEME, ScenarioLike, blaming, load
from .chance import Chance, chance_in
from .footprint import Footprint
from .limits import Need, check_limits, check_need
from .request import Request
from .simulator import naming, network_under, under
from .variation import Variation, split_values

_QUICK_TO_BUILD = 500  # stocks


@dataclass(frozen=True, eq=False)
class Setting:
    """One scheme at one point of a sweep. Those of one `point` differ in their scheme alone."""

    number: int
    point: int
    labels: dict[str, Any]
    scenario: Scenario
    footprint: Footprint
    spells: pd.DataFrame
    yardsticks: OrderScales
    chance: Chance


def prepare(
    source: ScenarioLike,
    scenario: Scenario,
    changed: Mapping[str, Any],
    schemes: Mapping[str, Any],
    variation: Variation,
    request: Request,
) -> tuple[list[Setting], Network]:
    """The settings, and the network of the first. `scenario` is `source` with `changed` set."""
    settings: list[Setting] = []
    first, need, trace = None, Need(), request.trace
    check_classes(request.agents or {}, scenario)
    for point, (values, labels) in enumerate(variation.points()):
        with blaming(source, {**changed, **values}), naming(labels):
            varied = load(source, {**changed, **values}) if values else scenario
            check_limits(varied, trace, variation.count * len(schemes) if not point else 1)
            check_need(need := need + Need.of(varied, trace, len(schemes)))
            network = Network(varied)
            facts = Footprint.of(network), spells_of(network), order_scales_of(network)
            for name, scheme in schemes.items():
                chosen = under(varied, _with_parameters(scheme, values))
                named = {"scheme": name, **labels}
                first = first or network_under(network, chosen)
                # The first setting is about to be built anyway, and a large one takes long.
                if settings and (values or len(network.stocks) <= _QUICK_TO_BUILD):
                    Model(network_under(network, chosen), replications=1, trace=0)
                chance = chance_in(network_under(network, chosen), bool(request.agents))
                settings.append(Setting(len(settings), point, named, chosen, *facts, chance))
    assert first
    return settings, first


def _with_parameters(scheme: Any, values: Mapping[str, Any]) -> Any:
    """The scheme, with those of its parameters that a sweep varies."""
    own = {key: value for key, value in values.items() if key.startswith(OF_SCHEME)}
    if not own:
        return scheme
    given = scheme.as_table() if isinstance(scheme, Named) else scheme
    return overridden({"run": {"sharing": given}}, own)["run"]["sharing"]


def by_label(schemes: Any, where: str, varied: Collection[str] = ()) -> dict[str, Any]:
    """Each scheme under the name that it has in the results, where `varied` keys have columns."""
    if isinstance(schemes, str):
        schemes = split_values(schemes) if schemes.strip() else []
    named: dict[str, Any] = {}
    for choice in schemes if isinstance(schemes, Sequence) else [schemes]:
        scheme: Named = SCHEMES.build(choice, where)
        given = scheme.as_table() if isinstance(choice, Named) else choice
        options = [
            f"{key}={json.dumps(value, default=repr)}"
            for key, value in ({} if isinstance(given, str) else given).items()
            if key != "scheme" and OF_SCHEME + key not in varied
        ]
        label = f"{scheme.name}({', '.join(options)})" if options else scheme.name
        if label in named:
            raise InputError(where, f'names "{label}" twice. Remove one.')
        named[label] = choice
    if not named:
        raise InputError(where, "names no scheme. Give one or more.")
    return named
