import pytest
from baselines import figures_of, numpy_draws, stored

STORED = stored()
CASES = STORED["cases"]
IN_MAKE_TEST = 5  # one case in so many; `make test-long` runs the others

pytestmark = pytest.mark.skipif(
    STORED["draws"] != numpy_draws(),
    reason="this numpy draws other numbers than the baselines' did",
)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.long] if number % IN_MAKE_TEST else [])
        for number, name in enumerate(CASES)
    ],
)
def test_results_are_those_of_the_baseline(name):
    case, found = CASES[name], figures_of(CASES[name]["scenario"])
    assert found["trace"] == case["trace"]
    assert found["messages"] == case["messages"]
    assert found["metrics"] == pytest.approx(case["metrics"], rel=1e-9, abs=1e-7)
