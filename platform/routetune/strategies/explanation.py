"""Which parameters matter, as read from the surrogate."""

import numpy as np

from routetune.strategies.surrogate import Surrogate
from routetune.study.space import Space
from routetune_solver.parameters import Params

SAMPLES = 400
LONGEST_PATH = 6


def importance(space: Space, surrogate: Surrogate) -> dict[str, float]:
    """Each parameter's total effect over the space (Sobol's, by Jansen's estimator), as shares that sum to 1."""
    rng = np.random.default_rng(0)
    draws = [{d.name: d.from_unit(rng.random()) for d in space.dimensions} for _ in range(SAMPLES)]
    before = surrogate.predict([space.resolve(draw) for draw in draws])
    effects = {}
    for d in space.dimensions:
        after = surrogate.predict([space.resolve(draw | {d.name: d.from_unit(rng.random())}) for draw in draws])
        effects[d.name] = float(np.mean((after - before) ** 2))
    total = sum(effects.values())
    return {name: effects[name] / total for name in sorted(effects, key=lambda n: -effects[n])} if total > 1e-12 else {}


def ablation_path(space: Space, surrogate: Surrogate, winner: Params) -> list[tuple[str, Params]]:
    """From the default to the winner, each step making the one change that is predicted to help most.

    A step is the changed parameter and the values after it. The last step takes all the changes still left.
    """
    current = space.resolve({})
    path: list[tuple[str, Params]] = []
    while current != winner:
        differing = [name for name in winner if current.get(name) != winner[name]]
        options = {name: space.resolve(current | {name: winner[name]}) for name in differing if name in current}
        options = {name: values for name, values in options.items() if space.allows(values)}
        if not options or len(path) == LONGEST_PATH - 1:
            return [*path, (", ".join(differing), winner)]
        name = list(options)[int(np.argmin(surrogate.predict(list(options.values()))))]
        current = options[name]
        path.append((name, current))
    return path
