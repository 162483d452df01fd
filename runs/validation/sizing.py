"""Levels and safety stocks, beside those that Camisullis, Giard and Mendy-Bilek print."""

from functools import partial
from typing import Any

from ...agents.rules import published
from ...agents.rules.levels.demand_laws import station_terms
from ...agents.rules.levels.sizing import Sizing, StationDemand, size_stock
from ...network.laws.distribution import weighted_sum
from .row import Row

_M1 = StationDemand(962, 0.54)
_SAMPLED = "The paper sampled the law; ours is computed."
_INDEPENDENT = "The paper draws variants independently; those of one station exclude each other."
_RANDOM_LEAD = dict.fromkeys(range(8, 13), 0.2)


def rows() -> list[Row]:
    """Each printed level or safety stock, beside ours."""
    return [*_one_link(), *_weighted_sums(), *_mixed_order(), *_changed_mix(), *_cycles()]


def _one_link() -> list[Row]:
    size = partial(size_stock, _M1, lead_time=10, review=2)
    plain, capped = size(), size(capacity=1045, level=6433)
    boxed = size(container=18, tolerated_risk=0.00015)
    both = size(lead_time=_RANDOM_LEAD, defects=0.01)
    return [
        Row("M1 over 12 days: level", f"{plain.level:,}", "6,433"),
        Row("Its safety stock", f"{plain.safety_stock:.1f}", "199.2"),
        Row("Its expected shortage", f"{plain.expected_shortage:.3f}", "0.001"),
        Row("Its residual stock", f"{plain.residual_stock:.2f}", "199.24"),
        Row("Lead time 8 to 12 days", f"{size(lead_time=_RANDOM_LEAD).level:,}", "7,461", _SAMPLED),
        Row("1% defects", f"{size(defects=0.01).level:,}", "6,500"),
        Row("Lead time 8 to 12 days and 1% defects", f"{both.level:,}", "7,539", _SAMPLED),
        Row(
            "Capacity 1,045, level left at 6,433: days short",
            f"{capped.daily_risk:.3%}",
            "0.576%",
            f"{_SAMPLED} That is {capped.cycle_risk:.2%} of cycles.",
        ),
        Row(
            "Capacity 1,045, risk restored per day: level",
            f"{size(capacity=1045, per='day').level:,}",
            "6,598",
            f"{_SAMPLED} Per cycle, which is what `risk` means, {size(capacity=1045).level:,}.",
        ),
        Row("Containers of 18: tolerated level", f"{boxed.tolerated_level:,}", "6,427"),
        Row("Containers of 18: order at position 6,242", f"{boxed.order(6242)}", "198"),
        Row("M1 over 4 days", f"{size_stock(_M1, review=4).level:,}", "2,193"),
        Row("M1 over 8 days", f"{size_stock(_M1, review=8).level:,}", "4,318"),
    ]


def _both_ways(demand: StationDemand, **settings: Any) -> tuple[Sizing, str]:
    paper = size_stock(demand, quantile="independent", **settings)
    return paper, f"{_INDEPENDENT} The true law needs {size_stock(demand, **settings).level:,}."


def _weighted_sums() -> list[Row]:
    pistons = StationDemand(962, [0.54, 0.05], [4, 6])
    day, day_note = _both_ways(pistons)
    heads, heads_note = _both_ways(StationDemand(962, [0.54, 0.05, 0.13, 0.02], [4, 6, 4, 4]))
    far, far_note = _both_ways(
        pistons, lead_time=_RANDOM_LEAD, review=2, defects=0.01, overtaking="as-drawn"
    )
    return [
        Row("One day of 4·M1 + 6·M5: level", f"{day.level:,}", "2,644", day_note),
        Row(
            "Its safety stock",
            f"{day.safety_stock:.1f}",
            "22.5",
            "A misprint in table 1; section 3.1.1 has 277.5.",
        ),
        Row("One day of 4·M1 + 6·M5 + 4·M2 + 4·M6", f"{heads.level:,}", "3,270", heads_note),
        Row(
            "4·M1 + 6·M5 over 10 to 14 days, 1% defects",
            f"{far.level:,} (sd {far.sd:,.1f})",
            "30,143 (sd 486.9)",
            f"The print cannot hold: the mean of 14 days alone is {14 * day.mean:,.0f}. {far_note}",
        ),
    ]


def _mixed_order() -> list[Row]:
    daily = weighted_sum(station_terms(962, [0.54], [1]))
    level = partial(published.mixed_level, daily, review=6, due=11, horizon=13)
    # The paper gives the five days that the rule reads.
    schedule = [487, 0, 0, 0, 0, 492, 540, 0, 0, 0, 0, 506, 515]
    order = published.mixed_order(level(), 2593 + 3109, schedule, review=6, due=11)
    joint = size_stock(StationDemand(962, 0.54, firm_days=5), lead_time=11, review=6, defects=0.01)
    return [
        Row("Mixed order (eq. 4): unknown days", f"{published.unknown_days(6, 11, 13)}", "12"),
        Row(
            "The worked order",
            f"{order:,}",
            "3,271",
            "At the position of the paper's sum, 2,593 + 3,109; its text says 3,555.",
        ),
        Row(
            "Its level with 1% defects (eq. 6)",
            f"{level(defects=0.01):,}",
            "6,603",
            "Equation 6 does not give the printed value. It draws rejects apart from demand; "
            f"drawn together they need {joint.level:,}.",
        ),
    ]


def _changed_mix() -> list[Row]:
    size = partial(size_stock, quantile="independent")
    pistons = size(StationDemand(605, [0.49, 0.11], [4, 6]))
    heads = size(StationDemand(605, [0.49, 0.11, 0.10, 0.02], [4, 6, 4, 4]))
    engine = size(StationDemand(605, 0.11), risk=0.001)
    no_law = "The print fits no law that the paper states."
    return [
        Row(
            "After the change of mix: mean of P1",
            f"{pistons.mean:,.1f}",
            "2,477.2",
            "The print keeps the old law for M1.",
        ),
        Row("Safety stock of P1", f"{pistons.safety_stock:.1f}", "190.8", no_law),
        Row("Mean of H1", f"{heads.mean:,.1f}", "1,875.5"),
        Row("Safety stock of H1", f"{heads.safety_stock:.1f}", "282.5", _SAMPLED),
        Row("Safety stock of M5 at 0.1%", f"{engine.safety_stock:.2f}", "34.5", no_law),
    ]


def _cycles() -> list[Row]:
    shares = [0.5446, 0.1329, 0.0358, 0.2151, 0.0513, 0.0203]
    engines = list(zip(shares, [2, 1, 1, 1, 1, 1], [1, 4, 4, 3, 4, 4], strict=True))

    def size(firm_days: int, **settings: Any) -> list[Sizing]:
        return [
            published.size_cycle(
                StationDemand(962, share, firm_days=firm_days),
                cycle=5,
                time=time,
                launch_day=day,
                **{"quantile": "normal", **settings},
            )
            for share, time, day in engines
        ]

    def levels(sizings: list[Sizing]) -> str:
        return ", ".join(str(sizing.level) for sizing in sizings)

    def total(sizings: list[Sizing]) -> str:
        return f"{sum(sizing.safety_stock for sizing in sizings):.2f}"

    first, second = size(3), size(3, decide="at-start")
    least = next(days for days in range(20) if published.builds_to_order(5, 2, days))
    return [
        Row(
            "Five-day cycle, rule 1, 3 firm days: levels",
            levels(first),
            "2211, 452, 141, 703, 193, 87",
            f"By the normal quantile. The exact one gives {levels(size(3, quantile='exact'))}.",
        ),
        Row("Its total safety stock", total(first), "377.09"),
        Row("With 4 firm days", total(size(4)), "315.09"),
        Row("Rule 2, 3 firm days: levels", levels(second), "2211, 864, 260, 1141, 359, 158"),
        Row("Its total safety stock", total(second), "475.74"),
        Row(
            "Firm days needed to build to order on that cycle",
            f"{least}",
            "3 (H ≤ 2h)",
            "The condition is h ≥ H + production time. The paper's own example holds safety "
            "stock at h = 3.",
        ),
    ]
