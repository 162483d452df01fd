"""The manual's commands and code run, and its links lead somewhere.

A page's `sh` and `python` blocks run in order in an empty folder. A block whose first line is
`# NAME.toml` or `# NAME.py` is saved under that name instead. Other blocks are only shown.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

SHELL = re.compile(r"[|&;<>$`*(){}]")
# Starting Python anew for each command would take longer than most commands do.
IN_PROCESS = """try:
    __import__("importlib").import_module("tierflow.runs.cli.app").main({!r})
except SystemExit as _stop:
    assert not _stop.code"""

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def plain_commands(text):
    """The arguments of each line, if all are `tierflow` commands that need no shell."""
    lines = [shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines()]
    unquoted = re.sub(r"'[^']*'|#.*", "", text)
    is_plain = all(line[:1] == ["tierflow"] for line in lines) and "--plugin" not in text
    return [line[1:] for line in lines] if is_plain and not SHELL.search(unquoted) else []


def steps_of(page):
    """The page as one Python program, so that its blocks share their variables."""
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if saved := re.match(r"# (\S+\.(?:toml|py))\n", text):
            yield f"open({saved[1]!r}, 'w', encoding='utf-8').write({text!r})"
        elif language == "sh" and (commands := plain_commands(text)):
            yield from (IN_PROCESS.format(arguments) for arguments in commands)
        elif language == "sh":
            yield f"__import__('subprocess').run(['bash', '-ec', {text!r}], check=True)"
        elif language == "python":
            yield text


@pytest.mark.parametrize("page", [p for p in PAGES if any(steps_of(p))], ids=lambda p: p.name)
def test_its_commands_and_code_run(page, tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(steps_of(page))],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_its_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors_of(linked), f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def unmentioned(names, page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    code = " ".join(re.findall(r"`([^`\n]+)`", text))
    return sorted(set(names) - set(re.findall(r"[\w-]+", code)))


def test_the_reference_has_every_key_of_a_scenario():
    from tierflow.network.scenario import keys as scenario

    sections = [each for each in vars(scenario).values() if hasattr(each, "model_fields")]
    keys = [field.alias or name for each in sections for name, field in each.model_fields.items()]
    assert unmentioned(keys, "scenario.md") == []


def test_the_reference_has_every_public_name_command_and_example():
    import typer

    import tierflow
    from tierflow.runs.cli.app import app
    from tierflow.runs.scenarios import example_names

    commands = typer.main.get_command(app).commands
    assert unmentioned([*tierflow.__all__, *commands, *example_names()], "reference.md") == []
