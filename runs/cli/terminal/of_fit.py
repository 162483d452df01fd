"""What the terminal shows of `fit`."""

from collections import Counter
from pathlib import Path

from ....network.files.histories.history import Columns
from ....network.files.histories.spacing import WEEKDAYS
from ....network.files.tables.cells import quoted
from ...tools.fitting import Fit

_MOST_ROWS = 15


def show_fit(result: Fit, out: Path | None) -> None:
    """Print the columns that were read, what they show, and what a scenario had to assume."""
    paragraphs = [
        _columns(result.history.columns),
        _findings(result) + _pattern(result),
        _mix(result),
        _changes(result),
        _written(result, out) if out else [],
    ]
    print("\n\n".join("\n".join(lines) for lines in paragraphs if lines))


def _columns(columns: Columns) -> list[str]:
    period = " + ".join(map(quoted, columns.period))
    item = quoted(columns.item) if columns.item else "none: all rows are of one item"
    quantity = (
        _listed([quoted(name) for name in columns.quantities]) or "none: each row is one unit"
    )
    if columns.across:
        tops = (
            f"across the top, {quoted(columns.quantities[0])} to {quoted(columns.quantities[-1])}"
        )
        period, quantity = f"{period} and {tops}" if period else tops, "under each period"
    elif not columns.item and len(columns.quantities) > 1:
        item = "one for each column of quantities"
    lone = (
        "all rows are of one period"
        if columns.item or not columns.quantities
        else "each row is one"
    )
    return [
        "Columns read",
        f"  Period    {period or f'none: {lone}'}",
        f"  Item      {item}",
        f"  Quantity  {quantity}",
        *[f"  Not read  {_listed([quoted(name) for name in columns.unused])}"]
        * bool(columns.unused),
    ]


def _listed(names: list[str], most: int = 10) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def _pattern(result: Fit) -> list[str]:
    lines: list[str] = []
    if len(result.history.periods) == 1:
        return lines
    if result.history.days is not None:
        closed = [f"{WEEKDAYS[day]}s" for day in result.closed.weekdays]
        closed += map(str, result.closed.dates)
        week = "no pattern shows"
        if result.weekly is not None:
            week = ", ".join(f"{day[:3]} {factor:.2f}" for day, factor in result.weekly.items())
        lines += [f"Closed      {_listed(closed, 5) or 'never'}", f"Week        {week}"]
    if len(result.demands) == 1:
        (demand,) = result.demands.values()
        figures = [f"{key} {demand[key]:,.10g}" for key in ("mean", "sd", "value") if key in demand]
        return [*lines, f"Law         {', '.join([demand['law'], *figures])}"]
    laws = Counter(demand["law"] for demand in result.demands.values()).most_common()
    return [*lines, f"Laws        {', '.join(f'{count:,} {law}' for law, count in laws)}"]


def _written(result: Fit, out: Path) -> list[str]:
    return [
        f"Wrote {out}. A history tells only the demand, so the rest is assumed:",
        *(f"  {assumption}" for assumption in result.assumptions),
        f"Put in your own figures, then run: tierflow compare {out}",
    ]


def _findings(result: Fit) -> list[str]:
    periods, several = result.history.periods, len(result.mix) > 1
    span = periods[0] if len(periods) == 1 else f"{periods[0]} to {periods[-1]}"
    spread = "" if result.volume_sd is None else f", sd {result.volume_sd:,.1f}"
    gamma = "unknown: it takes 6 periods" if result.gamma is None else f"{result.gamma:.2f}"
    lines = [
        f"Periods     {len(periods):,} ({span})",
        f"Total       {result.mix['quantity'].sum():,}",
        f"Volume      {result.volume:,.1f} a period{spread}",
        f"Best gamma  {gamma}",
    ]
    if result.dispersion is not None:
        lines.append(
            f"Dispersion  {result.dispersion:,.1f} times the variance of a multinomial; "
            f"{result.short_term_dispersion:,.1f} from one period to the next"
        )
    elif several:
        lines.append("Dispersion  unknown: it takes 2 periods. The intervals assume a multinomial")
    return lines


def _mix(result: Fit) -> list[str]:
    if len(result.mix) == 1:
        return []
    shown, rest = result.mix.iloc[:_MOST_ROWS], result.mix.iloc[_MOST_ROWS:]
    rows = [
        [
            str(row.Index),
            f"{row.quantity:,}",
            f"{row.share:.2%}",
            f"{row.ci_low:.2%} to {row.ci_high:.2%}",
            f"{row.dispersion:,.1f}" if row.dispersion >= 0 else "",
        ]
        for row in shown.itertuples()
    ]
    if len(rest):
        rows.append([f"({len(rest)} more)", f"{rest.quantity.sum():,}", f"{rest.share.sum():.2%}"])
    header = ["Item", "Quantity", "Share", "95% interval", "Dispersion"]
    return _aligned(header[: 4 if result.dispersion is None else 5], rows, texts=1)


def _changes(result: Fit) -> list[str]:
    if result.changes is None:
        return ["The history is too short to look for changes."]
    if result.changes.empty:
        return ["No change was detected."]
    rows = []
    for change in result.changes.tail(_MOST_ROWS).itertuples():
        what, style = (f"mix: {change.item}", ".2%") if change.kind == "mix" else ("volume", ",.1f")
        rows.append([change.period, what, f"{change.before:{style}}", f"{change.after:{style}}"])
    latest = f", the last {len(rows)} shown" if len(rows) < len(result.changes) else ""
    return [
        f"Changes detected: {len(result.changes)}{latest}",
        *_aligned(["From", "What moved", "Before", "After"], rows, texts=2),
        f'The figures above span them all. For the latest state, add --since "{rows[-1][0]}".',
    ]


def _aligned(header: list[str], rows: list[list[str]], texts: int) -> list[str]:
    """Columns under a header: the first `texts` to the left, and numbers to the right."""
    table = [[" ".join(cell.split()) for cell in [*row, "", ""]] for row in (header, *rows)]
    widths = [max(len(row[place]) for row in table) for place in range(len(header))]
    return [
        "  ".join(
            row[place].ljust(width) if place < texts else row[place].rjust(width)
            for place, width in enumerate(widths)
        ).rstrip()
        for row in table
    ]
