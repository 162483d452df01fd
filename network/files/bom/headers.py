"""The names that ERP exports give their columns, and the units that those names state."""

import re
from functools import lru_cache

YEAR = 365

# For each role, the likeliest name first.
_NAMES = {
    "parent": "parent, parent item, parent part, parent material, parent product, parent sku, "
    "parent assembly, product assembly, assembly, assembly item, assembly part, header material, "
    "bom material, next higher assembly, baugruppe, kopfmaterial, composé",
    "component": "component, component item, component part, component material, component sku, "
    "child, child item, child part, child material, bom component, ingredient, idnrk, "
    "komponente, composant",
    "quantity": "quantity per, quantity per assembly, quantity per parent, quantity per unit, "
    "per assembly quantity, unit quantity, component quantity, bom quantity, quantity, "
    "quantity required, required quantity, usage quantity, menge, komponentenmenge, "
    "quantité",
    "total_quantity": "",
    "level": "level, bom level, explosion level, indent level, indent, lvl, lv, stufe, niveau",
    "end_item": "end item, top level item, top level, top material, finished good, "
    "finished product, end product",
    "position": "position, pos, find, line, bom item, sequence, seq, posnr",
    "alternative": "alternative bom, alt bom, bom alternative, alternate bom, alternative, "
    "bom version, production version, stlal",
    "base_quantity": "base quantity, bom base quantity, header quantity, "
    "per series, bmeng, basismenge",
    "scrap": "component scrap, scrap, scrap rate, ausch, ausschuss, komponentenausschuss",
    "scrap_percent": "",
    "scrap_fraction": "",
    "unit": "component unit, component uom, uom, unit of measure, unit, um, meins, einheit",
    "lead_time": "lead time, component lead time, purchase lead time, purchasing lead time, "
    "supplier lead time, planned delivery time, delivery time, lt, plifz, lieferzeit, "
    "planlieferzeit, délai",
    "production_time": "production time, in house production time, production lead time, "
    "manufacturing lead time, assembly time, parent lead time, dzeit, eigenfertigungszeit",
    "supplier": "supplier, vendor, supplier name, vendor name, preferred supplier, "
    "preferred vendor, lifnr, lieferant, fournisseur",
    "plant": "plant, site, factory, werks, werk, usine",
    "unit_cost": "unit cost, standard cost, std cost, cost per unit, unit price, standard price, "
    "purchase price, stprs, standardpreis, cost, price, preis",
    "price_unit": "price unit, peinh, preiseinheit",
    "lot_size": "order multiple, rounding value, lot size, fixed lot size, pack size, bstrf, "
    "losgröße",
    "min_order": "min order, min order quantity, moq, min lot size, bstmi, mindestbestellmenge",
    "demand": "demand, end item demand, parent demand, mean demand, average demand, bedarf",
}
ROLES = tuple(_NAMES)

# Each of these is the parent beside a component's column, and else the component.
_ITEMS = "part, material, sku, matnr, article, artikel, product, pn, item"

_SHORT = {"qty": "quantity", "comp": "component", "minimum": "min", "assy": "assembly"}
_NUMBERING = {"number", "no", "nr", "num", "nbr", "id", "code", "nummer"}
_UNITS = {"eur", "usd", "gbp", "chf", "pcs", "cun", "bun", "pct", "percent", "percentage"}
_DAYS = {
    **dict.fromkeys(["d", "day", "days", "daily", "tag", "tage", "tagen", "jours"], 1.0),
    **dict.fromkeys(["w", "wk", "wks", "week", "weeks", "weekly", "woche", "wochen"], 7.0),
    **dict.fromkeys(["mo", "month", "months", "monthly", "monat", "monate"], YEAR / 12),
    **dict.fromkeys(["quarter", "quarterly"], YEAR / 4),
    **dict.fromkeys(["yr", "year", "years", "yearly", "annual", "annum", "pa", "jahr"], YEAR),
}
_HOURS = {"h", "hr", "hrs", "hour", "hours", "hourly", "min", "mins", "minutes", "sec", "seconds"}
TIMED = ("lead_time", "production_time", "demand")

# Words that suggest a role, in a name that is not known.
_HINTS = {
    "base_quantity": r"\b(base|parent) quantity|\bbatch (size|quantity)|\boutput",
    "min_order": r"\bmoq\b|\bmin\b.*\b(order|lot|quantity|batch)",
    "lot_size": r"\blot\b|\bmultiple|\bpack",
    "scrap": r"scrap|waste|\bloss|shrink|attrition",
    "lead_time": r"\blead|\blt\b|deliv",
    "production_time": r"\b(production|manufacturing|mfg|build|cycle)\b.*\b(time|days)",
    "demand": r"demand|forecast|\bsales|\bvolume|\beau\b",
    "unit_cost": r"cost|price",
    "supplier": r"supplier|vendor",
    "plant": r"\bplant|\bplnt|\bsite|facility",
    "level": r"\blevel",
    "quantity": r"quantity",
}
# Columns that can change what a row means, and that no role reads.
_UNREAD = {
    r"\bvalid|effectiv|expir|obsolete|\bstatus|\bactive|delet|\b(start|end) date|gültig": (
        "Every row counts, whatever its dates or status: remove those that do not apply."
    ),
    r"substitut|\balt(ernat\w+)?\b|\boption|probabilit": (
        "Every row counts in full: remove the components that only stand in for others."
    ),
    r"time (unit|uom)|\bperiod": "Times and demand count in days, unless named otherwise.",
    r"\b(base|stock\w*|parent|purchas\w+) (unit|uom)( of measure)?$": "No unit is converted.",
    r"currency": "Costs are taken to be in one currency.",
    r"phantom": "A phantom is made and stocked like any sub-assembly: give it a `time` of 0.",
    r"yield": "No yield is applied: put it into the quantities, or set a recipe's `defects`.",
    r"\bfixed\b.*quantity|quantity.*\bfixed|\bbasis\b": "Every quantity grows with the lot.",
    r"\bmake\b|\bbuy\b|procurement": "An item is made if it has components, and else bought.",
}


@lru_cache(maxsize=1024)
def _words(header: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header).casefold()
    return tuple(_SHORT.get(word, word) for word in re.findall(r"[^\W_]+", spaced))


def _key(header: str, role: str) -> str:
    """A name without its spelling, its unit and words such as "no."."""
    dropped = {*_NUMBERING, *_UNITS, "in"}
    if role in TIMED:
        dropped |= {*_DAYS, "per", "units", "calendar"}
    key = "".join(word for word in _words(header) if word not in dropped)
    return re.sub(r"(?<=\w{4})(number|nummer)$", "", key)


def matching(role: str, headers: list[str]) -> list[list[str]]:
    """The headers that are known names of a role or of an "item", in groups, likeliest first."""
    names = _ITEMS if role == "item" else _NAMES[role]
    keys = {header: _key(header, role) for header in headers}
    wanted = dict.fromkeys(_key(name, role) for name in names.split(", ") if name)
    groups = ([header for header in headers if keys[header] == key] for key in wanted)
    return [group for group in groups if group]


def likely_headers() -> list[str]:
    """Names by which the row of headers is found under a title."""
    names = ", ".join([_NAMES["parent"], _NAMES["component"], _ITEMS]).split(", ")
    numbered = [f"{name} {word}" for name in names for word in ("number", "no", "no.", "id")]
    others = ", ".join([_NAMES["quantity"], _NAMES["level"], "qty, qty., qty per"]).split(", ")
    return [*names, *numbered, *others]


def days_in(header: str) -> float | None:
    """The days in the unit of time that a header names, if it names one."""
    return next((_DAYS[word] for word in _words(header) if word in _DAYS), None)


def has_odd_unit(header: str) -> bool:
    """Whether a header names a unit shorter than a day, or a span such as "12 months"."""
    is_span = days_in(header) is not None and any(map(str.isdecimal, header))
    is_span |= bool(re.search(r"\d ?[dwmy](?![a-z])", header.casefold()))
    return is_span or not _HOURS.isdisjoint(_words(header))


def is_in_percent(header: str) -> bool:
    """Whether a header says that its numbers are percentages."""
    return "%" in header or any(word.startswith(("pct", "percent")) for word in _words(header))


def hinted_role(header: str) -> str | None:
    """The role that a word of an unknown header suggests."""
    text = " ".join(_words(header))
    return next((role for role, hint in _HINTS.items() if re.search(hint, text)), None)


def caution_about(header: str) -> str | None:
    """What follows from not reading a column that bears on the BOM."""
    text = " ".join(_words(header))
    return next((caution for hint, caution in _UNREAD.items() if re.search(hint, text)), None)
