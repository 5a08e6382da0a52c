"""Two ways to lay out pieces on a skyline, the outline of what is loaded as seen from the door.

Both read the pieces' order and genes, place as many as they can, and say whether that was all.
Segment s of the skyline spans [skyline[s].x, skyline[s + 1].x) at height skyline[s].y.
"""

import math
from typing import NamedTuple

from routetune_solver.kernels.arrays import copy_into, remove_at
from routetune_solver.kernels.compiling import inlined, kernel
from routetune_solver.kernels.records import Floats, Ints, Record, Records, record_type
from routetune_solver.model.instance import EPS

# The genes are `turn_first`, `other_side`, `skip` and `lane`; `x`, `y`, `rotated` and `placed` are the result.
PIECE = record_type(
    width=float,
    length=float,
    x=float,
    y=float,
    number=int,
    visit=int,
    skip=int,
    lane=float,  # a width to leave free beside the piece, for one that comes later
    turn_first=bool,
    other_side=bool,
    rotated=bool,
    placed=bool,
)
SEGMENT = record_type(x=float, y=float)
SPOT = record_type(score=float, x=float, y=float, waste=float, segment=int, rotated=bool)
# `slack` is the floor's area less the pieces'; `work` counts steps, as a clock that is the same on every machine.
FLOOR = record_type(width=float, length=float, slack=float, count=int, segments=int, work=int, rotation=bool)
_DEPTH_WEIGHT, _CONTACT_WEIGHT = 0.02, 0.15


class Packer(NamedTuple):
    floor: Record
    pieces: Records
    order: Ints
    pending: Ints
    sort_keys: Floats
    skyline: Records
    spots: Records


@inlined
def _clear(packer: Packer) -> None:
    packer.skyline[0].x, packer.skyline[0].y, packer.skyline[1].x = 0.0, 0.0, packer.floor.width
    packer.floor.segments = 1
    for piece in packer.pieces[: packer.floor.count]:
        piece.placed = False


@inlined
def _sizes(piece: Record, rotated: bool) -> tuple[float, float]:
    return (piece.length, piece.width) if rotated else (piece.width, piece.length)


@inlined
def _raise(floor: Record, skyline: Records, first: int, left: float, right: float, top: float) -> None:
    """Set the height over [left, right), which starts in segment `first`, and merge equal neighbours."""
    last = first
    while skyline[last + 1].x < right - EPS and last + 1 < floor.segments:
        last += 1
    keeps_right, right_height = skyline[last + 1].x > right + EPS, skyline[last].y
    resume = last + 1
    if not keeps_right and resume < floor.segments and skyline[resume].y == top:
        resume += 1
    if left > skyline[first].x + EPS:
        first += 1
    elif first > 0 and skyline[first - 1].y == top:
        first -= 1
        left = skyline[first].x
    else:
        left = skyline[first].x
    shift = first + 1 + keeps_right - resume
    if shift > 0:
        for index in range(floor.segments, resume - 1, -1):
            skyline[index + shift] = skyline[index]
    elif shift < 0:
        for index in range(resume, floor.segments + 1):
            skyline[index + shift] = skyline[index]
    floor.segments += shift
    skyline[first].x, skyline[first].y = left, top
    if keeps_right:
        skyline[first + 1].x, skyline[first + 1].y = right, right_height


@inlined
def _lowest_segment(floor: Record, skyline: Records) -> int:
    lowest, height = 0, skyline[0].y
    for index in range(1, floor.segments):
        if skyline[index].y < height:
            lowest, height = index, skyline[index].y
    return lowest


@inlined
def _choose_piece(
    packer: Packer, left: int, niche: tuple[float, float, float, float], best_fit: bool
) -> tuple[int, bool]:
    """The first pending piece that fits, or that best matches the niche's width and walls, and whether it is turned."""
    gap, room, left_wall, right_wall = niche
    chosen, chosen_turn, best = -1, False, -1
    for index in range(left):
        piece = packer.pieces[packer.pending[index]]
        for turn in range(2 if packer.floor.rotation else 1):
            rotated = piece.turn_first != (turn == 1)
            width, length = _sizes(piece, rotated)
            is_level = (length == left_wall) | (length == right_wall) | (length == room)
            fitness = (2 * int(width >= gap - EPS) + int(is_level)) * int(best_fit)
            if (width <= gap + EPS) & (length <= room + EPS) & (fitness > best):
                chosen, chosen_turn, best = index, rotated, fitness
    return chosen, chosen_turn


@kernel
def fill_niches(packer: Packer, best_fit: bool) -> bool:
    """Put a piece into the lowest niche, again and again. A niche that takes none is wasted."""
    floor, skyline = packer.floor, packer.skyline
    _clear(packer)
    left = floor.count
    copy_into(packer.pending, packer.order[:left])
    while left:
        floor.work += left + 8
        niche = _lowest_segment(floor, skyline)
        start, end, y = skyline[niche].x, skyline[niche + 1].x, skyline[niche].y
        left_top = skyline[niche - 1].y if niche else floor.length
        right_top = skyline[niche + 1].y if niche + 1 < floor.segments else floor.length
        shape = end - start, floor.length - y, left_top - y, right_top - y
        index, rotated = _choose_piece(packer, left, shape, best_fit)
        if index < 0:
            top = min(left_top, right_top)
            if top >= floor.length:
                return False
        else:
            piece = packer.pieces[remove_at(packer.pending, left, index)]
            left -= 1
            width, length = _sizes(piece, rotated)
            top = y + length
            at_right = top == right_top or (top != left_top and right_top > left_top)
            if at_right != piece.other_side and _is_exact(start, end, width):
                start = end - width
            else:
                end = start + width
            piece.x, piece.y, piece.rotated, piece.placed = start, y, rotated, True
        _raise(floor, skyline, niche, start, end, top)
    return True


@inlined
def _is_exact(start: float, end: float, width: float) -> bool:
    """Whether a piece may be aligned with `end`: rounding, with huge decimal sizes, could push it over an edge."""
    return end - width >= start and (end - width) + width <= end + EPS / 2


@inlined
def _rate_spot(packer: Packer, spot: Record, first: int, x: float, width: float, length: float) -> bool:
    """Describe the place where a piece pushed in at `x` comes to rest. False if it sticks out."""
    floor, skyline, right = packer.floor, packer.skyline, x + width
    last, y, beneath = first, skyline[first].y, 0.0
    while True:
        y = max(y, skyline[last].y)
        beneath += skyline[last].y * (min(right, skyline[last + 1].x) - max(x, skyline[last].x))
        if skyline[last + 1].x >= right - EPS or last + 1 == floor.segments:
            break
        last += 1
    if y + length > floor.length + EPS:
        return False
    left_top = 0.0 if x > skyline[first].x else skyline[first - 1].y if first else floor.length
    right_top = 0.0
    if skyline[last + 1].x <= right + EPS:
        right_top = skyline[last + 1].y if last + 1 < floor.segments else floor.length
    contact = min(max(left_top - y, 0.0), length) + min(max(right_top - y, 0.0), length)
    spot.x, spot.y, spot.segment, spot.waste = x, y, first, y * width - beneath
    spot.score = spot.waste + (_DEPTH_WEIGHT * y - _CONTACT_WEIGHT * (contact + width)) * floor.width
    return True


@inlined
def _find_spots(packer: Packer, piece: Record, spare_area: float) -> int:
    """List where the piece can rest, aligned with either end of a segment, wasting at most `spare_area`."""
    floor, skyline, count = packer.floor, packer.skyline, 0
    for turn in range(2 if floor.rotation and piece.width != piece.length else 1):
        rotated = piece.turn_first != (turn == 1)
        width, length = _sizes(piece, rotated)
        first = beneath = 0
        for segment in range(floor.segments):
            start, end, spot = skyline[segment].x + piece.lane, skyline[segment + 1].x - piece.lane, packer.spots[count]
            while skyline[beneath + 1].x <= start and beneath + 1 < floor.segments:
                beneath += 1
            if start + width <= floor.width + EPS and _rate_spot(packer, spot, beneath, start, width, length):
                spot.rotated = rotated
                count += spot.waste <= spare_area
            if _is_exact(0.0, end, width):
                start, spot = end - width, packer.spots[count]
                while skyline[first + 1].x <= start + EPS and first < segment:
                    first += 1
                if start > skyline[first].x + EPS and _rate_spot(packer, spot, first, start, width, length):
                    spot.rotated = rotated
                    count += spot.waste <= spare_area
        floor.work += 10 * floor.segments
    return count


@inlined
def _choose_spot(spots: Records, skip: int) -> int:
    """The index of the best spot after `skip` better ones."""
    chosen = 0
    for _ in range(min(skip + 1, len(spots))):
        for index in range(len(spots)):
            if spots[index].score < spots[chosen].score:
                chosen = index
        spots[chosen].score = math.inf
    return chosen


@kernel
def push_in(packer: Packer) -> bool:
    """Push the pieces in from the door in their order, so that none ever lies behind an earlier one."""
    floor = packer.floor
    _clear(packer)
    waste, all_placed = 0.0, True
    for index in packer.order[: floor.count]:
        piece = packer.pieces[index]
        count = _find_spots(packer, piece, floor.slack - waste)
        if count == 0:
            all_placed = False
            continue
        spot = packer.spots[_choose_spot(packer.spots[:count], piece.skip)]
        width, length = _sizes(piece, spot.rotated)
        piece.x, piece.y, piece.rotated, piece.placed = spot.x, spot.y, spot.rotated, True
        waste += spot.waste
        _raise(floor, packer.skyline, spot.segment, spot.x, spot.x + width, spot.y + length)
    return all_placed
