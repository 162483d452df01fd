import pytest

from tierflow.runs.execution.compatibility import mismatch

OURS = {
    "python": "3.11.7.final.0",
    "distributed": "2026.11.0",
    "tierflow": "0.1.0",
    "pandas": "3.1.2",
    "numpy": "2.4.6",
    "scipy": "1.17.1",
}


@pytest.mark.parametrize(
    ("theirs", "of_worker", "of_scheduler"),
    [
        ({"python": "3.11.2.final.0", "pandas": "3.0.0", "distributed": "2026.1.1"}, None, None),
        ({"python": "3.12.1.final.0"}, "Start it with Python 3.11", "Start it with Python 3.11"),
        ({"distributed": "2024.8.0"}, "distributed 2024.8.0", "distributed 2024.8.0"),
        ({"pandas": "2.3.3"}, "cannot exchange work", None),
        ({"numpy": "2.4.5"}, "numbers could differ", None),
        ({"tierflow": None}, "has no tierflow", None),
    ],
)
def test_which_versions_keep_a_machine_out(theirs, of_worker, of_scheduler):
    for is_worker, expected in (True, of_worker), (False, of_scheduler):
        found = mismatch(OURS | theirs, OURS, is_worker=is_worker)
        assert expected in found if expected else found is None
