"""The catalogue behind each kind of choice in a scenario, by the mark that its field carries."""

from ...agents.features import load_features
from ...agents.rules.forecasts import FORECASTS
from ...agents.rules.policies import POLICIES
from ...agents.rules.supply.rationing import RATIONING
from ...network.laws.families import LAWS
from ...protocols.schemes import SCHEMES

load_features()
CATALOGUES = {
    "duration": LAWS,
    "demand": LAWS,
    "policy": POLICIES,
    "forecast": FORECASTS,
    "scheme": SCHEMES,
    "rationing": RATIONING,
}
