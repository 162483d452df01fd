"""Simulate a supply network of autonomous agents, and compare ways of sharing information."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# Each name is imported when first used, so that the command line starts at once.
_HOMES = {
    ".network.errors": ["InputError", "TierflowWarning"],
    ".network.laws.distribution": ["Distribution"],
    ".network.scenario.keys": ["Scenario"],
    ".network.fields": ["Quantities"],
    ".network.laws.families": ["Law"],
    ".protocols.messages": ["Listener", "Message"],
    ".protocols.schemes": ["Customer", "Scheme"],
    ".agents.rules.forecasts": ["Forecast"],
    ".agents.rules.policies": ["Policy", "StockView"],
    ".agents.rules.policies.scalar": ["ScalarPolicy", "ScalarView"],
    ".agents.rules.supply.rationing": ["Rationing"],
    ".agents.rules.levels.sizing": ["Sizing", "StationDemand", "size_stock"],
    ".agents.rules": ["published"],
    ".agents.plant": ["Plant"],
    ".agents.line": ["Line"],
    ".agents.market": ["Market"],
    ".runs.collecting": ["DataCollector"],
    ".runs.scenarios": ["load"],
    ".runs.checking": ["check"],
    ".runs.experiment": ["compare", "run", "sweep"],
    ".runs.model": ["Model"],
    ".runs.live.viewing": ["view"],
    ".runs.environments.making": ["parallel_env", "single_env", "vector_env"],
    ".runs.studies.explanation": ["explain"],
    ".runs.studies.placement.study": ["place"],
    ".runs.studies.tuning.study": ["tune"],
    ".runs.studies.gains.study": ["gains"],
    ".runs.studies.planning": ["plan"],
    ".runs.report.stored": ["report"],
    ".runs.report.results": ["Results"],
    ".runs.formats.exporting": ["export", "init"],
    ".runs.formats.importing": ["import_bom", "import_chain"],
    ".runs.formats.frames": ["from_frames", "to_frames"],
    ".runs.formats.graphs": ["from_graph", "to_graph"],
    ".runs.formats.json_schema": ["schema"],
    ".runs.tools.batches": ["batches"],
    ".runs.tools.fitting": ["fit"],
    ".runs.tools.lots": ["LotResults", "lots"],
    ".runs.tools.tactical": ["TacticalResults", "tactical"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

# A type checker cannot follow that table. It is kept from `__getattr__`, which would make any
# misspelt name pass.
if TYPE_CHECKING:
    from .agents.line import Line as Line
    from .agents.market import Market as Market
    from .agents.plant import Plant as Plant
    from .agents.rules import published as published
    from .agents.rules.forecasts import Forecast as Forecast
    from .agents.rules.levels.sizing import Sizing as Sizing
    from .agents.rules.levels.sizing import StationDemand as StationDemand
    from .agents.rules.levels.sizing import size_stock as size_stock
    from .agents.rules.policies import Policy as Policy
    from .agents.rules.policies import StockView as StockView
    from .agents.rules.policies.scalar import ScalarPolicy as ScalarPolicy
    from .agents.rules.policies.scalar import ScalarView as ScalarView
    from .agents.rules.supply.rationing import Rationing as Rationing
    from .network.errors import InputError as InputError
    from .network.errors import TierflowWarning as TierflowWarning
    from .network.fields import Quantities as Quantities
    from .network.laws.distribution import Distribution as Distribution
    from .network.laws.families import Law as Law
    from .network.scenario.keys import Scenario as Scenario
    from .protocols.messages import Listener as Listener
    from .protocols.messages import Message as Message
    from .protocols.schemes import Customer as Customer
    from .protocols.schemes import Scheme as Scheme
    from .runs.checking import check as check
    from .runs.collecting import DataCollector as DataCollector
    from .runs.environments.making import parallel_env as parallel_env
    from .runs.environments.making import single_env as single_env
    from .runs.environments.making import vector_env as vector_env
    from .runs.experiment import compare as compare
    from .runs.experiment import run as run
    from .runs.experiment import sweep as sweep
    from .runs.formats.exporting import export as export
    from .runs.formats.exporting import init as init
    from .runs.formats.frames import from_frames as from_frames
    from .runs.formats.frames import to_frames as to_frames
    from .runs.formats.graphs import from_graph as from_graph
    from .runs.formats.graphs import to_graph as to_graph
    from .runs.formats.importing import import_bom as import_bom
    from .runs.formats.importing import import_chain as import_chain
    from .runs.formats.json_schema import schema as schema
    from .runs.live.viewing import view as view
    from .runs.model import Model as Model
    from .runs.report.results import Results as Results
    from .runs.report.stored import report as report
    from .runs.scenarios import load as load
    from .runs.studies.explanation import explain as explain
    from .runs.studies.gains.study import gains as gains
    from .runs.studies.placement.study import place as place
    from .runs.studies.planning import plan as plan
    from .runs.studies.tuning.study import tune as tune
    from .runs.tools.batches import batches as batches
    from .runs.tools.fitting import fit as fit
    from .runs.tools.lots import LotResults as LotResults
    from .runs.tools.lots import lots as lots
    from .runs.tools.tactical import TacticalResults as TacticalResults
    from .runs.tools.tactical import tactical as tactical

    __version__: str
else:
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version("tierflow")
        if name not in _HOME_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = import_module(_HOME_OF[name], __name__)
        found = getattr(home, name, None) or import_module(f"{home.__name__}.{name}")
        if name in (
            "Policy",
            "ScalarPolicy",
            "Scheme",
        ):  # so that no subclass takes a built-in name
            import_module(".agents.features", __name__).load_features()
        globals()[name] = found
        return found

    def __dir__() -> list[str]:
        return __all__
