"""`[calendars]`, checked, and which of them each site and market keeps."""

from ..calendars import EVERY_DAY, Calendar
from ..errors import InputError, suggest
from ..scenario import keys
from ..scenario.dates import first_day_named

_MARGIN = 366  # days before and after the run, beyond which no closure is planned for


def calendars_of(scenario: keys.Scenario) -> dict[str, Calendar]:
    """The calendar of each site and market, by name. A market with none keeps its plant's."""
    named = {
        name: _calendar(given, scenario.run, f"calendars.{name}")
        for name, given in scenario.calendars.items()
    }

    def chosen(name: str | None, where: str, otherwise: Calendar) -> Calendar:
        if name is not None and name not in named:
            hint = suggest(name, named) if named else f"Add [calendars.{name}]."
            raise InputError(f"{where}.calendar", f'"{name}" is not a calendar. {hint}')
        return otherwise if name is None else named[name]

    usual, found = chosen(scenario.defaults.calendar, "defaults", EVERY_DAY), {}
    for name, site in scenario.sites.items():
        table = "lines" if name in scenario.lines else "plants"
        found[name] = chosen(site.calendar, f"{table}.{name}", usual)
    for name, market in scenario.markets.items():
        found[name] = chosen(market.calendar, f"markets.{name}", found.get(market.at, usual))
    return found


def _calendar(given: keys.Calendar, run: keys.Run, where: str) -> Calendar:
    if not given.days:
        problem = 'has no working day. Name at least one, as in ["mon", "tue"].'
        raise InputError(f"{where}.days", problem)
    closed: list[int] = []
    for number, each in enumerate(given.closed, 1):
        first, last = (each.first, each.last) if isinstance(each, keys.Closure) else (each, each)
        if last < first:
            problem = f"ends on {last!r}, before it begins on {first!r}. Swap `from` and `to`."
            raise InputError(f"{where}.closed[{number}]", problem)
        closed += range(max(first, -_MARGIN), min(last, run.periods + _MARGIN) + 1)
    calendar = Calendar((first_day_named(day, run.start) for day in given.days), closed)
    if not calendar.count(run.warmup + 1, run.periods):
        days = f"days {run.warmup + 1} to {run.periods}"
        problem = f"has no working day in the measured {days}. Close less, or lengthen the run."
        raise InputError(where, problem)
    return calendar if calendar.ever_closes else EVERY_DAY
