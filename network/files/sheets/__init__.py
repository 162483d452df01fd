"""A scenario as tables: the sheets of a workbook, a folder of CSV files, or pandas frames."""

from .finding import holds_tables, is_tabular, read_sheets
from .places import placed

__all__ = ["holds_tables", "is_tabular", "placed", "read_sheets"]
