"""Edits of arrays in place. Numba's slice assignment and sorting allocate, and are slow to compile."""

from routetune_solver.kernels.compiling import inlined, kernel
from routetune_solver.kernels.records import Floats, Ints


@inlined
def copy_into(target: Ints, source: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def insert_at(values: Ints, size: int, position: int, value: int) -> None:
    for index in range(size, position, -1):
        values[index] = values[index - 1]
    values[position] = value


@inlined
def remove_at(values: Ints, size: int, position: int) -> int:
    value = values[position]
    for index in range(position, size - 1):
        values[index] = values[index + 1]
    return value


@inlined
def reverse(values: Ints) -> None:
    last = len(values) - 1
    for index in range(len(values) // 2):
        values[index], values[last - index] = values[last - index], values[index]


@kernel
def sort_by(values: Ints, keys: Floats) -> None:
    """A stable insertion sort by rising keys[value]."""
    for end in range(1, len(values)):
        value = values[end]
        place = end
        while place > 0 and keys[values[place - 1]] > keys[value]:
            values[place] = values[place - 1]
            place -= 1
        values[place] = value
