import pytest


@pytest.fixture
def file(tmp_path):
    """Saves rows that are separated by slashes."""

    def save(rows):
        (tmp_path / "h.csv").write_text(rows.replace(" / ", "\n"), encoding="utf-8")
        return tmp_path / "h.csv"

    return save
