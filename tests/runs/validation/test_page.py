import runpy
from functools import partial
from pathlib import Path

import pytest

from tierflow.runs.validation import page

PAGE = Path(__file__).parents[3] / "docs" / "validation.md"


def regenerate(monkeypatch, file):
    monkeypatch.setattr("sys.argv", ["validation", str(file)])
    runpy.run_module("tierflow.runs.validation", run_name="__main__")


def test_the_page_has_every_section_and_the_levels_that_its_command_writes(monkeypatch, tmp_path):
    levels = [section for section in page.SECTIONS if section.title.startswith("Levels")]
    monkeypatch.setattr(page, "page", partial(page.page, levels))
    regenerate(monkeypatch, tmp_path / "page.md")
    opening, table = (tmp_path / "page.md").read_text(encoding="utf-8").split("## ")
    kept = PAGE.read_text(encoding="utf-8")
    assert kept.startswith(opening)
    assert table in kept
    assert all(f"## {section.title}\n" in kept for section in page.SECTIONS)


def test_a_file_that_cannot_be_written_is_refused_before_the_work(monkeypatch, tmp_path):
    with pytest.raises(SystemExit, match="2"):
        regenerate(monkeypatch, tmp_path / "absent" / "page.md")
