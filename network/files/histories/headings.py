"""What the name of a column says of its contents: "Order Qty" counts, and "UnitPrice" does not."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from ..tables.cells import fold

PERIOD = ("period", "date", "day", "week", "month", "quarter", "year", "time", "timestamp")
ITEM = (
    *("item", "variant", "product", "part", "part number", "sku", "article", "make", "model"),
    *("engine", "paint color", "paint colour", "color", "colour"),
)
QUANTITY = ("quantity", "qty", "demand", "units")
VAGUE_QUANTITY = ("sales", "count", "volume", "value", "amount")
RANK = ("seq rank", "rank", "sequence", "seq", "position")
VEHICLE = ("ident", "vin", "vehicle", "serial")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# English, with the commonest words of German, French, Spanish and Norwegian.
_COUNT = _words(
    "quantity quantities qty units sold demand pcs pieces menge anzahl stuck stueck absatz "
    "quantite qte cantidad unidades antall"
)
_VAGUE = _words("sales count volume ventes ventas salg")
_PRICE = _words("price preis prix precio pris msrp")
_MONEY = _words(
    "cost costs cogs revenue amount value turnover profit margin discount tax vat income total "
    "subtotal usd eur gbp nok dollars $ € £ ¥ umsatz betrag wert montant importe belop"
)
_RETURNED = _words("return returns returned refund refunds refunded retour retoure")
_MEASURE = _RETURNED | _words(
    "stock inventory hand available remaining backorder backordered cancelled canceled forecast "
    "budget target plan planned per pct percent % share rate ratio average avg mean min max "
    "cumulative ytd promo promotion onpromotion holiday open closed weekend flag temperature temp "
    "weather rain customers visitors footfall weight rating bestand"
)
_PACKAGING = _words("pack case box carton pallet size")
_DATE = _words("date datum fecha dato datetime timestamp")
_CALENDAR = _DATE | _words(
    "year quarter qtr month week weekday day dow hour minute time period jahr monat woche kw tag"
)
_NUMBER = _words("id no nr num number code key ref index nummer numero #")
_DOCUMENT = _words("row order invoice transaction ticket receipt line position beleg")
_PARTY = _words("store shop branch customer warehouse dept filiale kunde")
_PRODUCT = _words(
    "item items lineitem variant product part sku article material artikel produkt produit "
    "producto articulo vare ean upc gtin"
)
_NAMING = _words("name description desc title detail bezeichnung designation")
_SALE = _words("order ordered sale sales invoice transaction created purchase posting bestell")
_STAGE = _SALE | _words("ship shipped delivered delivery invoiced billed confirmed requested")
_FILLER = _words("of the each unit net gross daily weekly monthly fiscal iso calendar")
_KNOWN = frozenset().union(
    *(_COUNT, _VAGUE, _PRICE, _MONEY, _MEASURE, _CALENDAR, _NUMBER, _DOCUMENT, _PARTY),
    *(_PRODUCT, _NAMING, _STAGE, _FILLER),
)
EXPECTED = (*PERIOD, *ITEM, *QUANTITY, *VAGUE_QUANTITY, *_DATE, *_COUNT, *_PRODUCT, "order date")
"""Names that show which row is the header."""


class Kind(Enum):
    """What a column holds, by its name."""

    COUNT = auto()  # Order Qty
    VAGUE = auto()  # Sales, which may be units or money
    PRICE = auto()
    MONEY = auto()
    MEASURE = auto()  # any other figure that is not demand: Stock, Promo
    CALENDAR = auto()
    REFERENCE = auto()  # Row ID, Invoice
    PARTY = auto()  # Store: a number that tells stores apart, or a series of its own
    UNKNOWN = auto()


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """The words of a name, however it joins them: OrderDate, order_date or ORDERDATE."""
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
    plain = "".join(sign for sign in plain if not unicodedata.combining(sign))
    parts = re.findall(r"\d+|[^\W\d_]+|[$€£¥%#]", plain)
    return tuple(word for part in parts for word in _split(part) or (part,))


def _split(part: str, most: int = 3) -> tuple[str, ...]:
    if part in _KNOWN:
        return (part,)
    for cut in range(2, min(len(part) - 1, 12) if most > 1 else 0):
        if part[:cut] in _KNOWN and (rest := _split(part[cut:], most - 1)):
            return (part[:cut], *rest)
    return ()


def kind_of(name: str) -> Kind:
    """What a column of this name holds."""
    ordered = words_of(name)
    words = set(ordered)
    if not words:
        return Kind.UNKNOWN
    if fold(name) in VAGUE_QUANTITY:
        return Kind.VAGUE
    if words & _CALENDAR and words <= _CALENDAR | _NUMBER | _NAMING | _FILLER | _STAGE - _VAGUE:
        return Kind.CALENDAR
    if ordered[-1] in _NUMBER or words <= _DOCUMENT or ordered[0] == "unnamed":
        return Kind.REFERENCE
    if words & _PRICE:
        return Kind.PRICE
    counts = words & _COUNT or {"unit", "sales"} <= words or fold(name).endswith("menge")
    if words & _MONEY - ({"total"} if counts or words & _VAGUE else set()):
        return Kind.MONEY
    if words & _MEASURE or (counts and words & {"in", "size"} and words & _PACKAGING):
        return Kind.MEASURE
    if counts:
        return Kind.COUNT
    if words & _VAGUE:
        return Kind.MONEY if words & {"net", "gross"} else Kind.VAGUE
    return Kind.PARTY if words <= _PARTY else Kind.UNKNOWN


def is_generic(name: str) -> bool:
    """Whether a name is all business words, as "Qty Shipped" is and "Tea units" is not."""
    return set(words_of(name)) <= _KNOWN - _PARTY


def names_items(name: str) -> bool:
    """Whether a name is like "Product ID" or "StockCode", and unlike "Product A"."""
    words = set(words_of(name))
    if words == {"stock", "code"}:
        return True
    return bool(words & _PRODUCT) and words <= _PRODUCT | _NUMBER | _NAMING


def numbers_documents(name: str) -> bool:
    """Whether a name is like "Invoice No" or "id", and unlike "Menu ID"."""
    words = set(words_of(name))
    return kind_of(name) is Kind.REFERENCE and bool(
        words & _DOCUMENT or words <= _NUMBER | {"unnamed", "0"}
    )


def names_dates(name: str) -> bool:
    """Whether a name has the word "date"."""
    return bool(_DATE.intersection(words_of(name)))


def names_the_sale(name: str) -> bool:
    """Whether a name is like "Order Date", and unlike "Ship Date"."""
    words = set(words_of(name))
    return bool(words & _SALE) and words <= _SALE | _DATE | {"at", "on", "time", "of"}


def names_returns(name: str) -> bool:
    """Whether a name or a status speaks of goods that came back, or never left."""
    undone = _RETURNED | {"cancelled", "canceled", "void", "voided", "storno"}
    return bool(undone.intersection(words_of(name))) or fold(name) in ("creditnote", "creditmemo")
