"""Every setting of an experiment, checked and measured before the first one runs."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...agents.measuring.table import Columns
from ...agents.population import check_classes
from ...network.catalogue import Named
from ...network.errors import InputError
from ...network.files.overrides import overridden
from ...network.graph.network import Network
from ...network.scenario.keys import Scenario
from ...protocols.schemes import SCHEMES
from ..model import Model
from ..results.provenance import own_rules
from ..results.runaway import OrderScales, order_scales_of
from ..results.spells import spells_of
from ..scenarios import OF_SCHEME, ScenarioLike, blaming, load
from .chance import Chance, chance_in
from .families import families_among, is_column_key, is_solitary
from .footprint import Footprint
from .limits import Need, check_limits, check_need
from .memory import collecting_seldom
from .request import Request
from .simulator import Case, naming, network_under, under
from .tables import columns_of
from .variation import Variation, split_values

_QUICK_TO_BUILD = 500  # stocks


@dataclass(frozen=True, eq=False)
class Setting:
    """One scheme at one point of a sweep. Those of one `family` can be columns of one model."""

    number: int
    family: int
    case: Case
    footprint: Footprint
    spells: Columns
    order_scales: OrderScales
    chance: Chance

    @property
    def scenario(self) -> Scenario:
        """The scenario with this setting's values and scheme."""
        return self.case.scenario

    @property
    def labels(self) -> dict[str, Any]:
        """What tells its rows apart in the results."""
        return self.case.labels


@collecting_seldom()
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
    first, known, need, trace = None, None, Need(), request.trace
    check_classes(request.agents or {}, scenario)
    alike: dict[str, dict[int, Scenario]] = {}
    for point, (values, labels) in enumerate(variation.points()):
        with blaming(source, {**changed, **values}), naming(labels):
            varied = load(source, {**changed, **values}) if values else scenario
            check_limits(varied, trace, variation.count * len(schemes) if not point else 1)
            check_need(need := need + Need.of(varied, trace, len(schemes)))
            network = Network(varied)
            shape = {key: v for key, v in labels.items() if not is_column_key(key, values[key])}
            # These are slow to find, and a risk has no part in them.
            basis = {
                key: v for key, v in labels.items() if key in shape or not key.endswith("risk")
            }
            if basis != known:
                known, footprint = basis, Footprint.of(network)
                facts = columns_of(spells_of(network)), order_scales_of(network)
            for name, scheme in schemes.items():
                own = network_under(network, under(varied, _with_parameters(scheme, values)))
                first, number = first or own, len(settings)
                may_share = len(shape) < len(labels) and not request.agents
                if may_share and not own_rules(own.scenario.as_data()):
                    alike.setdefault(repr((name, shape)), {})[number] = own.scenario
                # The first setting is about to be built anyway, and a large one takes long.
                elif number and (values or len(network.stocks) <= _QUICK_TO_BUILD):
                    Model(own, replications=1, trace=0)
                case = Case(own.scenario, point, {"scheme": name, **labels})
                needs = replace(footprint, is_solitary=is_solitary(own))
                chance = chance_in(own, bool(request.agents))
                settings.append(Setting(number, number, case, needs, *facts, chance))
    for family in (each for found in alike.values() for each in families_among(found)):
        if len(family) == 1:
            with blaming(source, [*changed, *variation.axes]), naming(settings[family[0]].labels):
                Model(Network(settings[family[0]].scenario), replications=1, trace=0)
        for number in family:
            settings[number] = replace(settings[number], family=family[0])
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
