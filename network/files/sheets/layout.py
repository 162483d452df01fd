"""The sheets of a scenario. Beyond their usual columns, those with a `shape` take any key."""

from dataclasses import dataclass, field

from ...errors import InputError
from ..tables.cells import fold, is_remark
from .keys import SCENARIO, Key, Shape, key_text, parse_key


@dataclass(frozen=True, eq=False)
class Sheet:
    """The layout of one of a scenario's tables, such as that of its links.

    `own` columns say what a row is about. `within` is a key whose keys need no prefix.
    """

    name: str
    row: str
    own: tuple[str, ...]
    usual: tuple[str, ...] = ()
    shape: Shape | None = None
    within: str | None = None
    also_named: tuple[str, ...] = ()
    aliases: dict[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def likely_columns(self) -> list[str]:
        """The names by which its header row can be recognised."""
        others = (alias for aliases in self.aliases.values() for alias in aliases)
        return [*self.own, *self.usual, *others, *(self.shape.fields if self.shape else ())]

    def key_of(self, column: str, shape: Shape) -> Key:
        """The scenario key that a column's header names."""
        column = next(
            (name for name, aliases in self.aliases.items() if fold(column) in aliases), column
        )
        try:
            return parse_key(column, shape)
        except InputError:
            if not self.within:
                raise
            return self.within, *parse_key(column, shape.at([self.within]))

    def column_of(self, key: Key, shape: Shape) -> str:
        """The header for a key, as short as `key_of` still reads back."""
        if key[0] == self.within and key[1:]:
            short = key_text(key[1:], shape.at(key[:1]))
            if not is_remark(short) and short not in self.own and self.key_of(short, shape) == key:
                return short
        return key_text(key, shape)


_LINE, _PLANT = SCENARIO.at(["lines", ""]), SCENARIO.at(["plants", ""])
_QUANTITY: dict[str, tuple[str, ...]] = {"quantity": ("qty",)}
_BY_DAY = {"day": ("date",), **_QUANTITY}
_COSTS = ("holding_cost", "backlog_cost")

SITES = Sheet(
    "sites",
    "an assembly line or a plant",
    ("site", "kind"),
    (
        "owner",
        "calendar",
        "volume",
        "firm_horizon",
        "forecast_horizon",
        "stops_when_short",
        "policy",
        "risk",
        *_COSTS,
    ),
    Shape("table", _LINE.fields | _PLANT.fields),
    aliases={"site": ("name",), "kind": ("type",)},
)
LINKS = Sheet(
    "links",
    "a supplier that ships items to a customer",
    ("link",),
    ("from", "to", "items", "lead_time", "container", "whole_containers", "min_order", "capacity"),
    SCENARIO.at(["links", ""]),
    aliases={"link": ("name",), "from": ("supplier",), "to": ("customer",), "items": ("item",)},
)
PRODUCTION = Sheet(
    "production",
    "an item that a plant makes",
    ("plant", "item"),
    ("time", "batch", "min_batch"),
    _PLANT.at(["makes", ""]),
    also_named=("makes",),
    aliases={"plant": ("site",)},
)
BOM = Sheet(
    "bom",
    "a component of an item that a plant makes",
    ("plant", "item", "component", "quantity"),
    also_named=("billofmaterials",),
    aliases={"plant": ("site",), "item": ("parent",), "component": ("uses",), **_QUANTITY},
)
MIX = Sheet(
    "mix",
    "a variant at a station of a line, or an option",
    ("line", "station", "item", "share"),
    aliases={"line": ("site",), "item": ("variant",)},
)
DEMAND = Sheet(
    "demand",
    "a market that buys an item from a plant",
    ("market",),
    ("at", "item", "law", "mean", "sd", "firm_horizon"),
    SCENARIO.at(["markets", ""]),
    within="demand",
    also_named=("markets",),
    aliases={"market": ("name",), "at": ("site", "plant")},
)
STOCKS = Sheet(
    "stocks",
    "an item at a site, whose settings differ from the site's",
    ("site", "item"),
    (
        "policy",
        "risk",
        "review",
        "review_on",
        "initial",
        "initial_backlog",
        "shelf_life",
        *_COSTS,
        "waste_cost",
    ),
    _PLANT.at(["stocks", ""]),
)
CHANGES = Sheet(
    "changes",
    "a change during the run",
    (),
    ("day", "announced", "line", "link", "plant", "market", "volume", "lead_time", "capacity"),
    SCENARIO.at(["changes", 0]),
)
DISRUPTIONS = Sheet(
    "disruptions",
    "a disruption of a plant or a link",
    (),
    ("plant", "link", "item", "day", "rate", "days", "announced"),
    SCENARIO.at(["disruptions", 0]),
)
REPLAY = Sheet(
    "replay",
    "a day of demand that a line or a market replays",
    ("line", "market", "item", "day", "quantity"),
    aliases={"day": ("period",), **_QUANTITY},
)
IN_TRANSIT = Sheet(
    "in_transit",
    "a quantity that is under way at the start",
    ("link", "item", "day", "quantity"),
    aliases=_BY_DAY,
)
UNSHIPPED = Sheet(
    "unshipped",
    "an order that is open at the start, with the day on which it is to leave the supplier",
    ("link", "item", "day", "quantity"),
    aliases=_BY_DAY,
)
IN_PROGRESS = Sheet(
    "in_progress",
    "a quantity in production at the start, with the day on which it is finished",
    ("plant", "item", "day", "quantity"),
    aliases={"plant": ("site",), **_BY_DAY},
)
CALENDARS = Sheet(
    "calendars",
    "a working week, which sites and markets name in their column `calendar`",
    ("calendar",),
    ("days",),
    SCENARIO.at(["calendars", ""]),
    aliases={"calendar": ("name",)},
)
CLOSED = Sheet(
    "closed",
    "a holiday or a closure of a calendar",
    ("calendar", "from", "to"),
    also_named=("closures", "holidays"),
    aliases={"from": ("date", "day")},
)
SETTINGS = Sheet(
    "settings",
    "a setting of the run, a default, or any other key",
    ("key", "value"),
    aliases={"key": ("setting",)},
)

# In the order of reading: a row may speak of what an earlier sheet has named.
SHEETS = (
    SITES,
    LINKS,
    PRODUCTION,
    BOM,
    MIX,
    DEMAND,
    STOCKS,
    CALENDARS,
    CLOSED,
    CHANGES,
    DISRUPTIONS,
    REPLAY,
    IN_TRANSIT,
    UNSHIPPED,
    IN_PROGRESS,
    SETTINGS,
)


def sheet_named(name: str) -> Sheet | None:
    """The sheet that a tab or a file of this name holds, if any."""
    return next((s for s in SHEETS if fold(name) in (fold(s.name), *s.also_named)), None)
