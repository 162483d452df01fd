"""Episodes stepped to their end, and a chain of two stocks to step."""

import numpy as np
from shops import base_stock, link, market, network, replay

SALES = [5, 9, 2, 7, 4, 6, 8, 3, 5, 5, 6, 4]


def chain(sales=SALES, periods=8, sharing="orders", firm_horizon=0, **supply):
    """A shop that sells a history with a stated mean of 5, and the depot behind it."""
    demand = replay(sales, mean=5, sd=2)
    costs = {"holding_cost": 1, "backlog_cost": 4}
    return network(
        periods,
        sharing=sharing,
        markets={"town": market("shop", demand, firm_horizon=firm_horizon)},
        plants={
            "shop": base_stock(20, initial=20, **costs),
            "depot": base_stock(30, initial=30, holding_cost=0.5),
        },
        links={"supply": link("shop", 2, "depot", **supply), "bulk": link("depot", 1)},
    )


def played(env, act, seed=None):
    """Every observation and reward of a `parallel_env`. `act` takes a site, its view and a day."""
    seen, _ = env.reset(seed)
    observations, rewards = [seen], []
    while env.agents:
        seen, reward, *_ = env.step({s: act(s, seen[s], len(observations)) for s in env.agents})
        observations.append(seen)
        rewards.append(reward)
    return observations, rewards


def always(env, value):
    return lambda site, seen, day: np.full(env.action_space(site).shape, value)


def in_units(env, observations, site, feature):
    """One figure of a site's only stock, day by day."""
    scale = env.stocks.set_index("site").loc[site, "scale"]
    place = env.features.index(feature)
    return [
        round(float(each[site][place]) * (scale if place > 1 else 1), 3) for each in observations
    ]
