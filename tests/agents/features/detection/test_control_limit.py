import numpy as np
import pytest
from scipy import stats

from tierflow.agents.features.detection.control_limit import noncentral_density


@pytest.mark.parametrize("freedom", [1, 2, 7, 500])
def test_the_noncentral_density_is_that_of_scipy(freedom):
    squares, centres = np.geomspace(1e-3, 4000, 60), np.array([0, 1e-3, 3, 80, 3000])
    expected = stats.ncx2.pdf(squares, freedom, centres[:, None])
    found = noncentral_density(squares, freedom, centres)
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-20)
