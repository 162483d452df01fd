"""The user's own rules, loaded from Python files."""

import hashlib
import io
import linecache
import sys
import tokenize
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from .catalogue import Named
from .entry_points import load_failure
from .errors import InputError

MODULE_PREFIX = "_tierflow_plugin_"

PluginFiles = str | Path | Iterable[str | Path] | None


@dataclass(frozen=True)
class Plugin:
    """A file with its text, so that it can also run on a machine that lacks the file."""

    path: str
    source: str

    @property
    def sha256(self) -> str:
        """The digest of its text, by which a result folder identifies it."""
        return hashlib.sha256(self.source.encode()).hexdigest()

    @property
    def module(self) -> str:
        """The name under which it is imported, which differs for each version of its text."""
        return MODULE_PREFIX + self.sha256[:16]

    def execute(self) -> ModuleType:
        """Run the file as a new module. Its classes enter their catalogues as they are defined."""
        module = sys.modules[self.module] = ModuleType(self.module)
        vars(module).update(__file__=self.path, __plugin__=self)  # a pickled model takes it along
        lines = self.source.splitlines(keepends=True)
        linecache.cache[self.path] = len(self.source), None, lines, self.path
        try:
            exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            del sys.modules[self.module]
            raise load_failure(self.path, error) from error
        return module


def load_plugins(files: PluginFiles) -> list[Plugin]:
    """Run the user's files, afresh so that an edit made since the last call counts."""
    paths = [files] if isinstance(files, str | Path) else list(files or ())
    plugins = list({plugin.sha256: plugin for plugin in map(_read, paths)}.values())
    defined_in: dict[tuple[str, str], str] = {}
    for plugin in plugins:
        for rule in vars(plugin.execute()).values():
            is_rule = isinstance(rule, type) and issubclass(rule, Named)
            if is_rule and rule.__module__ == plugin.module and _is_listed(rule):
                kind, name = rule.catalogue.kind, rule.name
                if (other := defined_in.setdefault((kind, name), plugin.path)) != plugin.path:
                    problem = f'defines the {kind} "{name}", and so does {other}. Rename one.'
                    raise InputError(plugin.path, problem)
    return plugins


def _is_listed(rule: Any) -> bool:
    return rule.catalogue.classes.get(rule.name) is rule


def _read(file: Any) -> Plugin:
    if not isinstance(file, str | Path):
        problem = f"holds {file!r:.60}. Give files: a class or an object needs no loading."
        raise InputError("plugins", problem)
    try:
        data = Path(file).read_bytes()
        encoding, _ = tokenize.detect_encoding(io.BytesIO(data).readline)
        return Plugin(str(file), data.decode(encoding))
    except OSError as error:
        problem = f"cannot be read as a plug-in ({error.strerror}). Name a Python file."
    except (SyntaxError, ValueError):
        problem = "is not Python text. Name a .py file, saved as UTF-8."
    raise InputError(str(file), problem)
