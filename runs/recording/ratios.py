"""The metrics that are ratios, and the columns by which each is pooled over replications."""

WEIGHTS = {
    "fill_rate": "demand",
    "customer_fill_rate": "customer_demand",
    "cycle_risk": "cycles",
    "lead_time": "ordered",
    "recovery_days": "episodes",
    "unrecovered": "episodes",
    "false_alarm_rate": "quiet_days",
    "detection_delay": "changes_found",
}
"""The denominator of each. Shares of days or of a line's products have the same one throughout."""

VARIANCE_RATIOS = {
    "amplification": ("order_variance", "demand_variance"),
    "bullwhip": ("order_variance", "end_variance"),
    "stock_amplification": ("net_variance", "demand_variance"),
}

MEANS = {
    "order_variance": {"ordered": 1},
    "demand_variance": {"demand": 1},
    "net_variance": {"stock": 1, "backlog": -1},
    "end_variance": {"end_demand": 1},
}
"""The mean round which each variance was taken, as a signed sum of columns."""

PARTS = frozenset({*WEIGHTS.values(), *MEANS, "end_demand"} - {"demand", "ordered"})
"""Columns of the replications that serve the pooling alone, and are no metrics."""


def columns_for(metric: str) -> set[str]:
    """The columns of the replications that a metric's estimate reads."""
    variances = VARIANCE_RATIOS.get(metric, ())
    means = (name for variance in variances for name in MEANS[variance])
    shortages = ("backlog", "lost_sales") * (metric == "cost")
    # `stock` tells stocks from other rows, and `customer_demand` that there are weights at all.
    always = metric, WEIGHTS.get(metric, metric), "stock", "customer_demand"
    return {*always, *variances, *means, *shortages}
