"""What the commands `run`, `compare` and `sweep` do with their options."""

from typing import Any

from .options import settings_of
from .startup import importing


def simulate(command: str, *arguments: Any, settings: list[str] | None, **options: Any) -> None:
    """Call the command's Python function under a progress bar, and print its results."""
    with importing():
        from .. import experiment
        from .terminal.of_experiment import progress_bar, show

    function, changed = getattr(experiment, command), settings_of(settings)
    with progress_bar() as progress:
        results = function(*arguments, set=changed, progress=progress, **options)
    show(results, options["out"])
