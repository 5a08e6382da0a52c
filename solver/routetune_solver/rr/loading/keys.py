"""Hashes that tell loads apart: by their customers or, under LIFO, by which customers follow each other."""

from routetune_solver.kernels.compiling import inlined
from routetune_solver.kernels.problem import Problem, set_key
from routetune_solver.kernels.records import Ints

_KEY_MASK, _HALF_MASK = (1 << 61) - 1, (1 << 30) - 1
# Floats are exact enough below this size to mirror a layout within the tolerance.
_MIRROR_LIMIT = 1e5


@inlined
def may_mirror(problem: Problem) -> bool:
    """Whether a layout may be turned back to front. Under LIFO, a route and its reverse then share a key."""
    return problem.rules.length <= _MIRROR_LIMIT


@inlined
def _link(problem: Problem, before: int, after: int) -> int:
    one, other = problem.nodes[before].key, problem.nodes[after].key >> (0 if may_mirror(problem) else 1)
    return ((one >> 31) * (other >> 31)) ^ ((one & _HALF_MASK) * (other & _HALF_MASK))


@inlined
def load_key(problem: Problem, stops: Ints) -> int:
    if not problem.rules.lifo:
        return set_key(problem, stops)
    key, before = 0, 0
    for stop in stops:
        key, before = (key + _link(problem, before, stop)) & _KEY_MASK, stop
    return (key + _link(problem, before, 0)) & _KEY_MASK if before else 0


@inlined
def key_with(problem: Problem, key: int, before: int, customer: int, after: int) -> int:
    """A load's key once the customer is put between these two stops."""
    if not problem.rules.lifo:
        return key ^ problem.nodes[customer].key
    replaced = _link(problem, before, after) if before or after else 0
    return (key + _link(problem, before, customer) + _link(problem, customer, after) - replaced) & _KEY_MASK
