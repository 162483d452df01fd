"""The peers' side of the benchmarks. It runs in their environment, and prints one JSON value."""

import json
import sys
import time

import numpy as np

PERIODS, WINDOW = 1000, 8
LEVELS = [330, 220, 220, 220]  # from the retailer to the factory


def stockpyl_chain(**demand):
    from stockpyl.supply_chain_network import serial_system

    # It orders after the day's demand, so its lead time at the retailer is ours + 1.
    stages = [1, 2, 3, 4]
    return serial_system(
        num_nodes=4,
        node_order_in_system=stages[::-1],
        node_order_in_lists=stages,
        shipment_lead_time=[3, 2, 2, 2],
        local_holding_cost=1,
        stockout_cost=[10, 0, 0, 0],
        policy_type="BS",
        base_stock_level=LEVELS,
        initial_inventory_level=LEVELS,
        **demand,
    )


def stockpyl_net_stock(demand):
    from stockpyl.sim import simulation

    chain = stockpyl_chain(demand_type="D", demand_list=[demand, None, None, None])
    simulation(chain, len(demand), progress_bar=False)
    nodes = [chain.nodes_by_index[stage] for stage in (1, 2, 3, 4)]
    return [
        [float(n.state_vars[day].get_inventory_level()) for day in range(len(demand))]
        for n in nodes
    ]


def stockpyl_seconds(replications):
    from stockpyl.sim import simulation

    start = time.process_time()
    for seed in range(replications):
        chain = stockpyl_chain(demand_type="N", mean=100, standard_deviation=10)
        simulation(chain, PERIODS, rand_seed=seed + 1, progress_bar=False, consistency_checks="N")
    return time.process_time() - start


def stockpyl_tuned(chain):
    """Its coordinate descent on simulated cost, with its own sample of 10 runs of 1,000 periods."""
    from stockpyl.meio_general import meio_by_coordinate_descent
    from stockpyl.supply_chain_network import serial_system

    stages = list(range(1, len(chain["holding"]) + 1))
    network = serial_system(
        num_nodes=len(stages),
        node_order_in_system=stages[::-1],
        node_order_in_lists=stages,
        shipment_lead_time=[days + (n == 0) for n, days in enumerate(chain["lead_times"])],
        local_holding_cost=chain["holding"],
        stockout_cost=[chain["backlog"]] + [0] * (len(stages) - 1),
        policy_type="BS",
        base_stock_level=chain["start"],
        demand_type="N",
        mean=chain["mean"],
        standard_deviation=chain["sd"],
    )
    for node in network.sink_nodes:
        node.demand_source.round_to_int = True
    start = time.process_time()
    # Levels are whole here, so it need not search each line to its default of 0.0001.
    levels, _ = meio_by_coordinate_descent(
        network, dict.fromkeys(stages, chain["start"]), sim_rand_seed=1, line_search_tol=1
    )
    return [levels[stage] for stage in stages], time.process_time() - start


def deepbullwhip_stages(service_level):
    from deepbullwhip.chain.config import EchelonConfig

    level = {"service_level": service_level, "initial_inventory": 300.0}
    return [EchelonConfig(str(stage), 2, 1.0, 10.0, **level) for stage in range(4)]


def deepbullwhip_inputs(replications):
    """The retailer's forecast is an input of this peer, so it is made here at the least cost."""
    days = np.random.default_rng(1).normal(100, 10, (replications, PERIODS + WINDOW))
    sums = np.cumsum(np.pad(days, ((0, 0), (1, 0))), axis=1)
    means = (sums[:, WINDOW:-1] - sums[:, : -WINDOW - 1]) / WINDOW
    return days[:, WINDOW:], means, np.full_like(means, 10)


def deepbullwhip_amplification(replications):
    """The retailer's, by the peer's serial engine and by its vectorised one."""
    from deepbullwhip.chain.serial import SerialSupplyChain
    from deepbullwhip.chain.vectorized import VectorizedSupplyChain

    stages, inputs = deepbullwhip_stages(0.5)[:1], deepbullwhip_inputs(replications)
    runs = [
        SerialSupplyChain.from_config(stages).simulate(*one) for one in zip(*inputs, strict=True)
    ]
    serial = np.array([run.echelon_results[0].orders for run in runs])
    vectorised = VectorizedSupplyChain(stages).simulate(*inputs).orders[:, 0]
    demand = inputs[0][:, 100:].var(axis=1)
    return [(orders[:, 100:].var(axis=1) / demand).mean() for orders in (serial, vectorised)]


def deepbullwhip_seconds(replications):
    from deepbullwhip.chain.vectorized import VectorizedSupplyChain

    start = time.process_time()
    VectorizedSupplyChain(deepbullwhip_stages(0.95)).simulate(*deepbullwhip_inputs(replications))
    return time.process_time() - start


def deepbullwhip_serial_seconds(replications):
    from deepbullwhip.chain.serial import SerialSupplyChain

    start = time.process_time()
    for one in zip(*deepbullwhip_inputs(replications), strict=True):
        SerialSupplyChain.from_config(deepbullwhip_stages(0.95)).simulate(*one)
    return time.process_time() - start


def invmgmt_steps_a_second(episodes):
    """Its serial chain as registered, without Gymnasium's wrappers. Resets are timed too."""
    import gym_invmgmt  # noqa: F401  (it registers the environment)
    import gymnasium

    env = gymnasium.make("GymInvMgmt/Serial-v0").unwrapped
    orders = np.random.default_rng(1).poisson(20, (30, 3)).astype(float)
    env.reset(seed=1)
    start = time.process_time()
    for _ in range(episodes):
        env.reset()
        for order in orders:
            env.step(order)
    return episodes * len(orders) / (time.process_time() - start)


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](json.loads(sys.argv[2]))))
