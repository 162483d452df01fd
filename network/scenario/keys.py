"""The scenario format: every table and key. `docs/scenario.md` says what each one means."""

from collections.abc import Mapping
from numbers import Integral
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    WithJsonSchema,
    WrapValidator,
)

from ..fields import (
    Amount,
    Count,
    Days,
    Positive,
    Rate,
    Risk,
    Section,
    Share,
    SignedDays,
    SomeDays,
    Weight,
    Whole,
    keys_of,
)
from .dates import WEEKDAYS, DatedDay, as_date_text, as_weekday, with_ranges_listed

FORMAT = 2
UNSTATED_FORMAT = 1
"""That of tables, frames and graphs that name none, as it has been since the first release."""


def _usable_name(name: str) -> str:
    if not name.strip() or name == "*" or not name.isprintable():
        raise ValueError('cannot be a name. Use printable text, other than "*" which marks totals')
    return name


def _gamma(value: Any) -> Any:
    if value in ("fitted", "adaptive") or (type(value) in (int, float) and 0 < value <= 1):
        return value
    raise ValueError('does not fit here. Give a number above 0 up to 1, "fitted" or "adaptive"')


def _as_given(value: Any, check: Any) -> Any:
    """A day that was given as a date has to remember that."""
    checked = check(value)
    return value if isinstance(value, DatedDay) else checked


Name = Annotated[str, AfterValidator(_usable_name)]
Shares = Annotated[dict[Name, Share], Field(min_length=1)]
Weekdays = Annotated[
    list[Annotated[str, BeforeValidator(as_weekday)]], BeforeValidator(with_ranges_listed)
]

# A date serves for each of these. `dates.py` has made a number of it by then.
_DATED = WrapValidator(_as_given), "day"
Day = Annotated[Count, *_DATED]
DayOrBefore = Annotated[Whole, *_DATED]
AnyDay = Annotated[SignedDays, *_DATED]
_WHOLE = {"type": "integer", "minimum": 0}
ByDay = Annotated[
    list[Whole],
    WithJsonSchema({"type": ["array", "object"], "items": _WHOLE, "additionalProperties": _WHOLE}),
]

# Each of these is checked by the catalogue that it chooses from, where plug-ins count too.
Duration = Annotated[Any, "duration"]
DemandChoice = Annotated[Any, "demand"]
PolicyChoice = Annotated[Any, "policy"]
ForecastChoice = Annotated[Any, "forecast"]
SchemeChoice = Annotated[Any, "scheme"]
RationingChoice = Annotated[Any, "rationing"]


class Run(Section):
    """How long and how often to simulate, and what the sites share."""

    start: Annotated[Any, PlainValidator(as_date_text), "date"] = None
    periods: Day = 365
    warmup: DayOrBefore = 0
    replications: Count = 100
    seed: Annotated[int, Field(ge=0, lt=2**63, strict=True)] = 0
    sharing: SchemeChoice = "planning-bom"
    tuned: bool = False


class Closure(Section):
    """Some closed days in a row, both ends included."""

    first: AnyDay = Field(alias="from")
    last: AnyDay = Field(alias="to")


def _closure(value: Any, check: Any) -> Any:
    """pydantic would name both kinds of entry in its message."""
    if isinstance(value, Mapping | Closure):
        return Closure.model_validate(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ValueError("does not fit here. Give a date, a day, or { from = ..., to = ... }")
    return value if isinstance(value, int) else int(value)


class Calendar(Section):
    """The days of the week that are worked, and the holidays and closures among them."""

    days: Weekdays = Field(default_factory=lambda: list(WEEKDAYS))
    closed: list[Annotated[AnyDay | Closure, WrapValidator(_closure)]] = Field(default_factory=list)


class Margin(Section):
    """Shares by which the announced volume and mix are raised before a stock is sized."""

    volume: Amount = 0
    shares: Amount = 0


class ForecastStart(Section):
    """The demand that forecasts start from, in place of the true mean and deviation."""

    mean: Amount | None = None
    sd: Amount | None = None
    factor: Amount = 1

    def applied_to(self, mean: float, variance: float) -> tuple[float, float]:
        """The mean and variance of a day to start from, where these are the usual ones."""
        given = mean if self.mean is None else self.mean
        return self.factor * given, variance if self.sd is None else self.sd**2


class StockSettings(Section):
    """How a stock is run and what it costs. The table nearest to the stock wins."""

    policy: PolicyChoice = "cover"
    forecast: ForecastChoice = None
    forecast_start: ForecastStart | None = None
    sizing: Literal["observed", "textbook"] = "observed"
    learns_lead_time: bool = True
    risk: Risk = 0.0001
    tolerated_risk: Risk | None = None
    lead_time_risk: Risk | None = None
    margin: Margin | None = None
    review: SomeDays = 1
    first_review: Annotated[SomeDays, *_DATED] = 1
    review_on: Annotated[Weekdays, Field(min_length=1)] | None = None
    initial: Amount | None = None
    initial_backlog: Whole = 0
    first_orders: list[Whole] = Field(default_factory=list)
    lost_sales: bool = False
    shelf_life: SomeDays | None = None
    rationing: RationingChoice = "pro-rata"
    order_inflation: Share = 0
    holding_cost: Amount = 0
    backlog_cost: Amount = 0
    lost_sale_cost: Amount = 0
    order_cost: Amount = 0
    setup_cost: Amount = 0
    transit_cost: Amount = 0
    obsolete_cost: Amount = 0
    waste_cost: Amount = 0


class Defaults(StockSettings):
    """The settings of every stock and site that has none of its own."""

    calendar: Name | None = None


class Site(StockSettings):
    """What lines and plants have in common: settings for all their stocks, and for single ones."""

    owner: Name | None = None
    calendar: Name | None = None
    stocks: dict[Name, StockSettings] = Field(default_factory=dict)


class Cooperation(Section):
    """How faithfully and how promptly signals are passed on and used."""

    relays: bool = True
    heeds: bool = True
    discounts: bool = False
    lag_error: SignedDays = 0
    delay: Days = 0
    loss: Share = 0
    noise: Amount = 0
    inflation: Amount = 0


class LineHistory(Section):
    """A line's real daily quantities, replayed in place of random draws."""

    file: str | None = None
    sheet: str | None = None
    period: str | None = None
    item: str | None = None
    quantity: str | None = None
    gaps: Literal["zero", "closed"] | None = None
    returns: Literal["net", "drop"] | None = None
    values: dict[Name, list[Whole]] | None = None


class Detection(Section):
    """How a site watches its mix for changes that nobody announced."""

    gamma: Annotated[float | Literal["fitted", "adaptive"], BeforeValidator(_gamma)] = 0.1
    limits: Literal["smoother", "errors"] = "smoother"
    false_alarm_rate: Risk = 0.01
    upper_limit: bool = False


class Revisions(Section):
    """Late changes to the variants of days that were already firm."""

    share: Weight
    notice: Days = 0


class Line(Site):
    """An assembly line, which uses a daily volume of parts in a random mix of variants."""

    volume: Whole
    firm_horizon: Days = 0
    forecast_horizon: Days | None = None
    stations: dict[Name, Shares] = Field(default_factory=dict)
    options: dict[Name, Share] = Field(default_factory=dict)
    dispersion: Annotated[Amount, Field(ge=1)] = 1
    history: Annotated[
        LineHistory | None, BeforeValidator(lambda v: {"file": v} if isinstance(v, str) else v)
    ] = None
    detection: Detection | None = None
    revisions: Revisions | None = None
    stops_when_short: bool = False


class RunOut(Section):
    """The chance that a market's demand ends for good, without notice."""

    probability: Rate
    days: SomeDays = 1


class Market(Section):
    """End customers who buy one item from a plant."""

    at: Name
    item: Name
    demand: DemandChoice
    firm_horizon: Days = 0
    priority: Count = 1
    run_out: RunOut | None = None
    calendar: Name | None = None


class Recipe(Section):
    """How a plant makes one item: the time that it takes and the inputs that it uses."""

    time: Duration
    uses: dict[Name, Positive] = Field(default_factory=dict)
    notice: Days = 0
    launch_day: SomeDays | None = None
    batch: Count = 1
    min_batch: Whole = 0
    defects: Rate = 0
    overtaking: bool = False
    effort: Positive = 1
    in_progress: ByDay = Field(default_factory=list)


class Cycle(Section):
    """Cyclic production, in which each item is launched once every `length` days."""

    length: SomeDays
    decide: Literal["at-launch", "at-start"] = "at-launch"


class Plant(Site):
    """A site that makes or stocks items for other sites and for markets."""

    makes: dict[Name, Recipe] = Field(default_factory=dict)
    cycle: Cycle | None = None
    capacity: Positive | None = None
    detection: Detection | None = None
    cooperation: Cooperation = Cooperation()


class Contract(Section):
    """What the owners at the two ends of a link pay each other."""

    late_penalty: Amount = 0
    holding_share: Share = 0
    backlog_share: Share = 0
    deviation_charge: Amount = 0
    deviation_notice: SomeDays = 1


class Link(Section):
    """The supply of some items to a site, from a plant or from outside the network."""

    supplier: Name | None = Field(None, alias="from")
    customer: Name = Field(alias="to")
    items: Annotated[list[Name], Field(min_length=1)]
    lead_time: Duration
    overtaking: bool = False
    in_transit: dict[Name, ByDay] = Field(default_factory=dict)
    unshipped: dict[Name, ByDay] = Field(default_factory=dict)
    order_delay: Days = 0
    due: Days | None = None
    container: Count = 1
    whole_containers: bool = False
    min_order: Whole = 0
    review_on: Annotated[Weekdays, Field(min_length=1)] | None = None
    tolerated_risk: Risk | None = None
    constant_size: bool = False
    capacity: Count | None = None
    defects: Rate = 0
    share: Share | None = None
    fallback: bool = False
    priority: Count = 1
    sharing: SchemeChoice = None
    cooperation: Cooperation = Cooperation()
    contract: Contract | None = None


class Series(Section):
    """A limited series: more products a day, with a mix of their own."""

    volume: Count
    cannibalisation: Share = 1
    stations: dict[Name, Shares] = Field(default_factory=dict)
    options: dict[Name, Share] = Field(default_factory=dict)


class RecipeChange(Section):
    """A new production time for an item."""

    time: Duration


class Change(Section):
    """New settings for one line, link, plant or market, from a given day."""

    day: Day
    announced: DayOrBefore | None = None
    over: SomeDays = 1
    until: Day | None = None
    line: Name | None = None
    link: Name | None = None
    plant: Name | None = None
    market: Name | None = None
    volume: Whole | None = None
    stations: dict[Name, Shares] | None = None
    options: dict[Name, Share] | None = None
    series: Series | None = None
    firm_horizon: Days | None = None
    forecast_horizon: Days | None = None
    lead_time: Duration = None
    container: Count | None = None
    capacity: Amount | None = None
    review: SomeDays | None = None
    makes: dict[Name, RecipeChange] | None = None
    demand: DemandChoice = None


class Disruption(Section):
    """Days on which one plant or link is out of action, from a given day or at random."""

    plant: Name | None = None
    link: Name | None = None
    item: Name | None = None
    day: Day | None = None
    rate: Risk | None = None
    days: SomeDays
    announced: DayOrBefore | None = None


class Scenario(Section):
    """A supply network, its demand, and how to simulate it."""

    format: Literal[2]
    run: Run = Run()
    defaults: Defaults = Defaults()
    calendars: dict[Name, Calendar] = Field(default_factory=dict)
    lines: dict[Name, Line] = Field(default_factory=dict)
    markets: dict[Name, Market] = Field(default_factory=dict)
    plants: dict[Name, Plant] = Field(default_factory=dict)
    links: dict[Name, Link] = Field(default_factory=dict)
    changes: list[Change] = Field(default_factory=list)
    disruptions: list[Disruption] = Field(default_factory=list)

    @property
    def sites(self) -> dict[str, Line | Plant]:
        """The lines and the plants together, by name."""
        return {**self.lines, **self.plants}

    @property
    def owners(self) -> dict[str, str]:
        """The company that each site belongs to."""
        return {name: site.owner or name for name, site in self.sites.items()}

    def as_data(self) -> dict[str, Any]:
        """Plain dicts and lists, with the keys that were given and no others."""
        data: dict[str, Any] = _plain(self)
        return data


def _plain(value: Any) -> Any:
    if type(value) in (str, int, float, bool):
        return value
    if isinstance(value, DatedDay):
        return value.date
    if isinstance(value, Section):
        given = value.model_fields_set
        return {
            key: _plain(entry)
            for key, name in keys_of(type(value)).items()
            if name in given and (entry := getattr(value, name)) is not None
        }
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    return [_plain(entry) for entry in value] if isinstance(value, list | tuple) else value
