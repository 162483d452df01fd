import numpy as np
from scipy import stats

from tierflow.agents.rules.levels import law_cache, quantiles
from tierflow.agents.rules.levels.quantiles import Case, Protection, level_of
from tierflow.network.laws.distribution import Distribution
from tierflow.network.laws.families import Poisson


def test_a_window_is_convolved_once_for_all_risks(monkeypatch):
    windows = []
    less_early = quantiles._less_early
    monkeypatch.setattr(quantiles, "_less_early", lambda *a: windows.append(a) or less_early(*a))
    cases = (Case(1.0, (((Poisson(17.125), (1.0,)), 6),), ()),)
    risks = [0.005 * step for step in range(1, 33)]
    levels = [level_of(cases, Protection(risk, risk), None).level for risk in risks]
    assert levels == stats.poisson(6 * 17.125).isf(risks).tolist()
    assert len(windows) == 1


def test_a_full_cache_lets_its_laws_go(monkeypatch):
    monkeypatch.setattr(law_cache, "MOST_POINTS", 25_000)
    laws = law_cache.LawCache(lambda start: Distribution(start, np.full(10_000, 1e-4)))
    first = laws(0)
    laws(1)
    assert laws(0) is first
    laws(2)
    assert laws(0) is not first
