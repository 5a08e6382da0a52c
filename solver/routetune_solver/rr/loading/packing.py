"""The packer of `rr`: short searches over the pieces' order, in which whatever was left out moves forward.

A search is a pure function of the load and a seed. So the seed stands for the layout, which is rebuilt at the end.
"""

import numpy as np

from routetune_solver.kernels.arrays import insert_at, sort_by
from routetune_solver.kernels.chance import below, uniform
from routetune_solver.kernels.compiling import inlined, kernel
from routetune_solver.kernels.problem import FULL, Problem
from routetune_solver.kernels.records import Ints, Record, Records, ints, new_record
from routetune_solver.rr.loading.keys import may_mirror
from routetune_solver.rr.loading.skyline import FLOOR, PIECE, SEGMENT, SPOT, Packer, fill_niches, push_in

BEST_FIT, FIRST_FIT, PUSH_IN = range(3)
_ATTEMPTS = 12


def new_packer(problem: Problem) -> Packer:
    count = len(problem.items)
    outline = np.zeros(2 * count + 3, SEGMENT), np.zeros(8 * count + 8, SPOT)
    return Packer(new_record(FLOOR), np.zeros(count, PIECE), ints(count), ints(count), np.zeros(count), *outline)


@inlined
def _take_load(problem: Problem, packer: Packer, stops: Ints, flipped: bool) -> None:
    """A flipped load is packed from the side wall or, under LIFO, from the door."""
    floor, rules = packer.floor, problem.rules
    transposed = flipped and not rules.lifo
    floor.width, floor.length = (rules.length, rules.width) if transposed else (rules.width, rules.length)
    floor.rotation = rules.rotation
    floor.count, floor.slack = 0, FULL * floor.width * floor.length
    for visit, stop in enumerate(stops):
        node = problem.nodes[stop]
        for number in range(node.first_item, node.first_item + node.item_count):
            item, piece = problem.items[number], packer.pieces[floor.count]
            piece.width, piece.length = (item.length, item.width) if transposed else (item.width, item.length)
            piece.number, piece.visit = number, 0 if not rules.lifo else visit if flipped else -visit
            floor.slack -= item.width * item.length
            floor.count += 1


@inlined
def _unflip(problem: Problem, packer: Packer) -> None:
    for piece in packer.pieces[: packer.floor.count]:
        if problem.rules.lifo:
            piece.y = max(0.0, packer.floor.length - piece.y - (piece.width if piece.rotated else piece.length))
        else:
            piece.x, piece.y = piece.y, piece.x


@inlined
def _start_order(packer: Packer, rng: Record) -> None:
    """Large pieces first, by area and a random blend of width and length."""
    floor = packer.floor
    blend = uniform(rng)
    for index in range(floor.count):
        piece = packer.pieces[index]
        width, length = piece.width / floor.width, piece.length / floor.length
        bulk = width * length + 0.3 * (blend * width * width + (1 - blend) * length * length)
        packer.sort_keys[index] = piece.visit + 1 / (1 + bulk * (1 + uniform(rng) / 2))
        packer.order[index], piece.lane = index, 0.0
        piece.skip, piece.other_side, piece.turn_first = 0, False, floor.rotation and below(rng, 2) == 1
    sort_by(packer.order[: floor.count], packer.sort_keys)


@inlined
def _first_of_its_size(pieces: Records, index: int) -> int:
    first = 0
    while pieces[first].width != pieces[index].width or pieces[first].length != pieces[index].length:
        first += 1
    return first


@kernel
def _align_pallets(floor: Record, pieces: Records, rng: Record) -> None:
    """In a load of few sizes, turn all pieces of a size alike: random turns hardly ever make neat rows."""
    sizes = 0
    for index in range(floor.count):
        sizes += _first_of_its_size(pieces, index) == index
    if 2 * sizes <= floor.count:
        for index in range(floor.count):
            pieces[index].turn_first = pieces[_first_of_its_size(pieces, index)].turn_first
        floor.rotation = below(rng, 3) == 0


@inlined
def _earlier_place(packer: Packer, rng: Record, place: int) -> int:
    """A random place up to `place` in the order; under LIFO, among the same customer's pieces."""
    pieces, order = packer.pieces, packer.order
    first = 0
    while pieces[order[first]].visit != pieces[order[place]].visit:
        first += 1
    return first + below(rng, place + 1 - first)


@inlined
def _shake(packer: Packer, rng: Record, method: int) -> None:
    floor, order = packer.floor, packer.order
    beside_lane = below(rng, 6 * floor.count)  # Seldom any piece.
    for place in range(floor.count):
        piece = packer.pieces[order[place]]
        piece.other_side = uniform(rng) < (0.17 if method == PUSH_IN else 0.1)
        piece.skip = 1 + below(rng, 2) if piece.other_side else 0
        piece.lane = (
            packer.pieces[order[place + below(rng, floor.count - place)]].width if place == beside_lane else 0.0
        )
        if floor.rotation and uniform(rng) < 0.2:
            piece.turn_first = not piece.turn_first
        if not piece.placed:
            insert_at(order, place, _earlier_place(packer, rng, place), order[place])
    for _ in range(1 + floor.count // 4 if method == PUSH_IN else below(rng, 2)):
        place = below(rng, floor.count)
        other = _earlier_place(packer, rng, place)
        order[place], order[other] = order[other], order[place]


@kernel
def search_layout(problem: Problem, packer: Packer, stops: Ints, rng: Record) -> bool:
    """One short search, seeded by `rng.state`. On success the pieces hold their positions."""
    rules = problem.rules
    flipped = below(rng, 2) == 1 and (may_mirror(problem) or not rules.lifo)
    draw = uniform(rng)
    method = PUSH_IN if rules.lifo or draw < 0.05 else FIRST_FIT if draw < 0.2 else BEST_FIT
    _take_load(problem, packer, stops, flipped)
    _start_order(packer, rng)
    if rules.rotation and below(rng, 2):
        _align_pallets(packer.floor, packer.pieces, rng)
    for _ in range(_ATTEMPTS):
        if push_in(packer) if method == PUSH_IN else fill_niches(packer, method == BEST_FIT):
            if flipped:
                _unflip(problem, packer)
            return True
        _shake(packer, rng, method)
    return False
