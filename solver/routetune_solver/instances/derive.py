"""The paper's traffic, added to an instance that has none."""

from dataclasses import replace

import numpy as np

from routetune_solver.errors import InputError
from routetune_solver.model import Instance, Travel

PERIOD_ENDS = (120.0, 240.0)


def seeded(seed: int) -> np.random.Generator:
    if seed < 0:
        raise InputError(f"The seed must be a whole number of at least 0, not {seed!r}.")
    return np.random.default_rng(seed)


def derive_instance(instance: Instance, *, seed: int = 1) -> Instance:
    """Add the paper's random travel times, periods and service times, and require every vehicle to be used."""
    if instance.travel.period_ends:
        raise InputError(f"{instance.name} already has time-dependent travel. Derive from an instance with one period.")
    derived = with_traffic(instance, seeded(seed))
    return replace(derived, name=f"{instance.name}-td{seed}", source={"derived_from": instance.name, "seed": seed})


def with_traffic(instance: Instance, rng: np.random.Generator) -> Instance:
    """Base time = 2 × distance ± U(1, 10) per direction, rounded and at least 1. The middle period is the quickest."""
    distances = instance.travel.matrices[0] * instance.travel.factors[0]
    noise = rng.uniform(1, 10, distances.shape) * rng.choice((-1, 1), distances.shape)
    base = np.maximum(1.0, np.rint(2 * distances + noise))
    np.fill_diagonal(base, 0.0)
    early, late = rng.uniform(1.01, 1.2, 2).round(2).tolist()
    depot, *customers = instance.nodes
    return replace(
        instance,
        fleet=replace(instance.fleet, use_all=True),
        nodes=(depot, *(replace(node, service=float(rng.integers(1, 6))) for node in customers)),
        travel=Travel(base[np.newaxis], (early, 1.0, late), PERIOD_ENDS),
    )
