"""The one reader of tables as people save them, and the one writer of CSV files."""

from .reader import read_table, table_from_frame
from .table import Table
from .text import read_text
from .workbook import sheet_names
from .writer import write_csv

__all__ = ["Table", "read_table", "read_text", "sheet_names", "table_from_frame", "write_csv"]
