"""What all results that have a report can do."""

import warnings
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ...network.errors import TierflowWarning
from ..results.contents import PAGE

if TYPE_CHECKING:
    from .document import Figures, Report


class Reported:
    """A base for results that have a report, which is built and imported when first asked for."""

    def _build_report(self) -> "Report":
        raise NotImplementedError

    @cached_property
    def _report(self) -> "Report":
        return self._build_report()

    @property
    def figures(self) -> "Figures":
        """The report's figures, for plotly: `figures[name]`, or `figures[name, option, ...]`."""
        from .document import Figures

        return Figures(self._report)

    @property
    def finding(self) -> str:
        """The sentences with which the report opens."""
        return str(self._report.finding)

    def _repr_html_(self) -> str:
        from .page import fragment

        return fragment(self._report)


def add_report(results: Reported, folder: Path) -> None:
    """Write the page into a finished folder of results, which stay whole if that fails."""
    try:
        from .page import write_page

        write_page(results._build_report(), folder / PAGE)
    except Exception as error:
        warnings.warn(
            f"the results are in {folder}, but {PAGE} could not be made "
            f"({type(error).__name__}: {error}). To try again: tierflow report {folder}",
            TierflowWarning,
            stacklevel=3,
        )
