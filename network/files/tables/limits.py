"""The sizes past which a file is refused."""

from ...errors import InputError

MOST_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 200_000_000
MOST_CELLS = 5_000_000
MOST_COLUMNS = 16_384


def check_extent(where: str, rows: int, columns: int) -> None:
    """Refuse a table with too many cells or columns."""
    if rows * columns > MOST_CELLS or columns > MOST_COLUMNS:
        raise InputError(
            where,
            f"spans {rows:,} rows and {columns:,} columns; the limit is {MOST_CELLS:,} cells and "
            f"{MOST_COLUMNS:,} columns. Delete stray cells far from the table, or split it.",
        )
