import numpy as np
import pytest
from scipy import optimize, stats

from tierflow.agents.features.detection import control_limit as limits


@pytest.mark.parametrize("freedom", [1, 2, 7, 500])
def test_the_noncentral_density_is_that_of_scipy(freedom):
    squares, centres = np.geomspace(1e-3, 4000, 60), np.array([0, 1e-3, 3, 80, 3000])
    expected = stats.ncx2.pdf(squares, freedom, centres[:, None])
    found = limits.noncentral_density(squares, freedom, centres)
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-20)


@pytest.mark.parametrize(
    "chart", [(1, 0.05, 1e-8), (5, 0.1, 0.01), (300, 0.05, 0.5), (2, 0.9, 0.9)]
)
def test_the_limit_is_the_root_that_scipy_finds(chart, monkeypatch):
    found = limits.control_limit(*chart)
    monkeypatch.setattr(limits, "_root", optimize.brentq)
    assert found == pytest.approx(limits.control_limit.__wrapped__(*chart), rel=1e-6)
