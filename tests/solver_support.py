"""Small random instances in every variant, for the tests of the heuristics and their kernels."""

from dataclasses import replace

import numpy as np

from routetune_solver.instances.generate import generate_instance
from routetune_solver.model import Fleet, Instance, Item, Loading, Node, Travel

HEURISTICS = ["ga", "ga-ls", "sa", "rr"]


def one_vehicle(floor, *goods, **rules):
    """A customer for each list of (width, length), all a time unit apart."""
    nodes = [Node(), *(Node(items=tuple(Item(*size) for size in sizes)) for sizes in goods)]
    travel = Travel(1 - np.eye(len(nodes))[np.newaxis])
    return Instance(
        name="floor", fleet=Fleet(1, 1, *floor), nodes=tuple(nodes), travel=travel, loading=Loading(**rules)
    )


def roomy(customers=12, seed=1):
    """A generated instance with two vehicles to spare, so that every variant has plans that are easy to find."""
    instance = generate_instance(customers, seed=seed)
    return replace(instance, fleet=replace(instance.fleet, vehicles=min(customers, instance.fleet.vehicles + 2)))


def rescaled(instance, factor):
    def item(old):
        return Item(old.width * factor, old.length * factor)

    fleet = replace(instance.fleet, width=instance.fleet.width * factor, length=instance.fleet.length * factor)
    nodes = tuple(replace(node, items=tuple(map(item, node.items))) for node in instance.nodes)
    return replace(instance, fleet=fleet, nodes=nodes)


def with_matrix_per_period(instance, seed=1):
    base = instance.travel.matrices[0]
    matrices = base * np.random.default_rng(seed).uniform(0.3, 2, (4, *base.shape))
    return replace(instance, travel=Travel(matrices, (1.0,) * 4, (40.0, 90.0, 200.0)), start_time=15.0)
