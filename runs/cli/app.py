"""The command line: gathers the commands, and turns errors into messages and exit codes."""

import functools
import gc
import importlib
import os
import pkgutil
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from typing import Any

import typer

from ...network.errors import InputError, TierflowWarning
from ..console import as_typed, respelt_output
from ..failures import DEBUG, message_of
from . import commands

app = typer.Typer(
    help="Simulate a supply network of autonomous agents, and compare ways of sharing information.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.callback(invoke_without_command=True)
def _options(version: bool = typer.Option(False, "--version", help="Print the version.")) -> None:
    if version:
        from importlib.metadata import version as installed

        print(f"tierflow {installed('tierflow')}")
        raise typer.Exit


class _Interrupted(Exception):
    """Carries Ctrl-C past typer, which would end without saying what was kept."""


def _typed(name: str, value: Any) -> Any:
    """Names must match those in files under any locale. A path stays as the system gave it."""
    if isinstance(value, list):
        return [_typed(name, each) for each in value]
    return as_typed(value) if isinstance(value, str) and name not in ("scenario", "file") else value


def _interruptible(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def call(**options: Any) -> None:
        # A cluster ends a process with SIGTERM, which should end it as tidily as Ctrl-C.
        is_main = threading.current_thread() is threading.main_thread()
        before = signal.signal(signal.SIGTERM, signal.default_int_handler) if is_main else None
        try:
            command(**{name: _typed(name, value) for name, value in options.items()})
        except KeyboardInterrupt as error:
            raise _Interrupted from error
        finally:
            if before is not None:
                signal.signal(signal.SIGTERM, before)

    return call


for _found in pkgutil.iter_modules(commands.__path__):
    _module = importlib.import_module(f"{commands.__name__}.{_found.name}")
    _register = app.command(_found.name.rstrip("_"), rich_help_panel=_module.PANEL)
    _register(_interruptible(_module.command))


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exits with 0 when done, 2 on bad input and 1 on anything else."""
    with respelt_output(), warnings.catch_warnings():
        warnings.simplefilter("always", TierflowWarning)
        warnings.showwarning = lambda text, *_, **__: print(f"warning: {text}", file=sys.stderr)
        try:
            app(arguments, prog_name="tierflow")
        except Exception as caught:
            error = (isinstance(caught, _Interrupted) and caught.__cause__) or caught
            if os.environ.get(DEBUG, "0") not in ("", "0"):
                traceback.print_exception(error)
            print(f"error: {message_of(error)}", file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError) else 1)
        finally:
            if arguments is None:  # the process ends, and need not search its objects first
                gc.freeze()
