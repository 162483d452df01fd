"""Section 2 of Camisullis and Giard (2008), computed again."""

import numpy as np

from ...agents.features.constant_size.batches.steady_state import incomplete_batch_risk
from ..tools.batches import batches
from .row import Row

# Table 6, engines E1 to E19.
_PER_THOUSAND = (17, 61, 22, 9, 9, 313, 139, 13, 9, 4, 4, 9, 30, 65, 61, 35, 61, 113, 26)
_STOCKS = np.array([5, 10, 6, 4, 4, 33, 17, 5, 4, 3, 3, 5, 8, 11, 11, 8, 10, 16, 8])
_RANK_CHANGES = {"E6": "39.40, 9.13", "E1": "-98.73, 134.62", "E10": "-576.22, 585.75"}


def rows() -> list[Row]:
    """Rank changes and safety stocks, beside the printed ones."""
    mix = {f"E{number}": share / 1000 for number, share in enumerate(_PER_THOUSAND, start=1)}
    table = batches(mix, delivery_size=120, risk=120 / 6_000_000).set_index("variant")
    worst, exact = table["worst_shortfall"], table["safety_stock"]
    slope, intercept = np.polyfit(100 * table["share"], worst, 1)
    refitted = np.polyfit(100 * table["share"], _STOCKS, 1)
    printed_stocks = ", ".join(map(str, _STOCKS))
    return [
        *(
            Row(
                f"Rank change of {engine} in batches of 6: mean, sd (table 6)",
                "{rank_change_mean:.2f}, {rank_change_sd:.2f}".format(**table.loc[engine]),
                printed,
                "Ours are exact; the paper's come from one simulation.",
            )
            for engine, printed in _RANK_CHANGES.items()
        ),
        Row(
            "Worst shortfall of E1 to E19 over 6 million engines (table 6's safety stocks)",
            ", ".join(map(str, worst)),
            printed_stocks,
            "The paper states no delivery size; ours is 120. Each figure is the maximum of one "
            f"simulation, and moves with the seed. The largest gap is {max(abs(worst - _STOCKS))}.",
        ),
        Row(
            "Safety stock of E1 to E19 that runs out once in 6 million engines",
            ", ".join(map(str, exact)),
            printed_stocks,
            "Ours are exact, for a risk of 1 in 50,000 deliveries of 120; the paper's are sampled "
            f"maxima. The largest gap is {max(abs(exact - _STOCKS))}.",
        ),
        Row(
            "Worst shortfall against the share p, in percent (figure 5)",
            f"{slope:.2f} p + {intercept:.2f}",
            "0.96 p + 3.01",
            "The maxima are sampled, and the printed line does not fit the paper's own table 6, "
            f"which gives {refitted[0]:.2f} p + {refitted[1]:.2f}.",
        ),
        Row(
            "Risk that 1,000 cars do not complete a batch of E4 that holds one engine",
            f"{incomplete_batch_risk(0.009, 5, 1000):.2%}",
            "11.3%",
            "As stated, five engines are missing. The printed figure is close to that for six.",
        ),
        Row(
            "The same, with all six engines missing",
            f"{incomplete_batch_risk(0.009, 6, 1000):.2%}",
            "11.3%",
            "The paper does not say how it computed its figure. Its share is rounded to 0.9%, "
            "and a share of 0.903% would give 11.3%.",
        ),
    ]
