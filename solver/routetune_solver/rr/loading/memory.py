"""What `rr` has learnt about loads: which fit, how much effort failed on the others, and the odds of a further try."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routetune_solver.kernels.arrays import copy_into, insert_at, reverse
from routetune_solver.kernels.compiling import entry_point, inlined, kernel, view
from routetune_solver.kernels.problem import Problem
from routetune_solver.kernels.records import Floats, Ints, Record, Records, ints, new_record, record_type
from routetune_solver.rr.loading.bounds import cannot_fit
from routetune_solver.rr.loading.keys import may_mirror
from routetune_solver.rr.loading.packing import new_packer, search_layout
from routetune_solver.rr.loading.skyline import Packer

UNKNOWN = 0
"""The entry that stands for every load never seen, and the witness of a load not known to fit."""
HOPELESS = -1

# A load fits if it has a `witness`: the entry, its own or a larger load's, whose `seed` gives a layout.
# `spent` is the effort of its failed tries, or HOPELESS. `cost` is that of its best order, which is the one
# stored, and `plan_cost` the lowest cost of a solution that it was part of.
_ENTRY = record_type(key=int, witness=int, spent=int, seed=int, start=int, count=int, cost=float, plan_cost=float)
_USAGE = record_type(entries=int, stops=int)
_TALLY = record_type(fits=float, fails=float)
_COVER_BANDS, _LEVELS = 100, 20
_WORK_PER_EFFORT = 4000
_MOST_EFFORT = 256


class LoadMemory(NamedTuple):
    usage: Record
    slots: NDArray[np.int32]
    """A hash table of entry numbers, with linear probing."""
    entries: Records
    stops: Ints
    tallies: Records
    """How tries have ended, by share of the floor covered and by effort spent before."""
    covers: Floats
    packer: Packer
    load: Ints


def new_load_memory(problem: Problem, covers: Floats, capacity: int) -> LoadMemory:
    """Room for `capacity` loads, a power of two, beyond those of a few solutions."""
    nodes = len(problem.nodes)
    capacity = max(capacity, 1 << (32 * nodes).bit_length())
    tallies = np.zeros((_COVER_BANDS + 1, _LEVELS), _TALLY)
    tallies["fits"], tallies["fails"] = 0.2, 1.8
    tallies["fits"][:, 0] = 2 * np.clip((0.97 - np.linspace(0, 1, _COVER_BANDS + 1)) / 0.2, 0.02, 0.98)
    tallies["fails"][:, 0] = 2 - tallies["fits"][:, 0]
    store = np.zeros(2 * capacity, np.int32), np.zeros(capacity, _ENTRY), ints(8 * capacity)
    return LoadMemory(new_record(_USAGE, entries=1), *store, tallies, covers, new_packer(problem), ints(nodes))


@inlined
def _slot(memory: LoadMemory, key: int) -> int:
    slot = key & (len(memory.slots) - 1)
    while memory.slots[slot] != UNKNOWN and memory.entries[memory.slots[slot]].key != key:
        slot = (slot + 1) & (len(memory.slots) - 1)
    return slot


@inlined
def look_up(memory: LoadMemory, key: int) -> int:
    return np.int64(memory.slots[_slot(memory, key)])  # type: ignore[return-value]


@view
def stored_stops(memory: LoadMemory, number: int) -> Ints:
    return memory.stops[memory.entries[number].start : memory.entries[number].start + memory.entries[number].count]


@kernel
def remember(memory: LoadMemory, key: int, stops: Ints, cost: float) -> int:
    """The load's entry, made if need be, and holding the cheapest order so far."""
    slot, usage = _slot(memory, key), memory.usage
    if memory.slots[slot] == UNKNOWN:
        memory.slots[slot] = usage.entries
        new = memory.entries[usage.entries]
        new.key, new.witness, new.spent, new.start, new.count = key, UNKNOWN, 0, usage.stops, len(stops)
        new.cost, new.plan_cost = math.inf, math.inf
        usage.entries += 1
        usage.stops += len(stops)
    number = look_up(memory, key)
    if cost <= memory.entries[number].cost:
        memory.entries[number].cost = cost
        copy_into(stored_stops(memory, number), stops)
    return number


@inlined
def is_nearly_full(memory: LoadMemory) -> bool:
    margin = 4 * len(memory.load)
    return memory.usage.entries + margin > len(memory.entries) or memory.usage.stops + margin > len(memory.stops)


@inlined
def _tally(memory: LoadMemory, entry: Record, cover: float) -> Record:
    level = 0
    while entry.spent >> level and level < _LEVELS - 1:
        level += 1
    return memory.tallies[int(cover * _COVER_BANDS), level]


@inlined
def _next_effort(entry: Record) -> int:
    return min(max(1, entry.spent), _MOST_EFFORT)


@inlined
def promise(memory: LoadMemory, number: int, cover: float) -> float:
    """The odds that the next try packs this load, per unit of its effort. Infinite for one that is known to fit."""
    entry = memory.entries[number]
    if entry.witness != UNKNOWN:
        return math.inf
    if entry.spent == HOPELESS:
        return 0.0
    tally = _tally(memory, entry, cover)
    return tally.fits / (tally.fails * max(1, entry.spent))


@inlined
def _packing_order(problem: Problem, memory: LoadMemory, number: int) -> int:
    """Copy the load to `memory.load`. Its stored order may change, so it is sorted or, under LIFO, turned one way."""
    stops = stored_stops(memory, number)
    for count, stop in enumerate(stops):
        place = count
        while place and not problem.rules.lifo and memory.load[place - 1] > stop:
            place -= 1
        insert_at(memory.load, count, place, stop)
    if may_mirror(problem) and memory.load[0] > memory.load[len(stops) - 1]:
        reverse(memory.load[: len(stops)])
    return len(stops)


@entry_point
def rebuild_layout(problem: Problem, memory: LoadMemory, witness: int, rng: Record) -> bool:
    """Repeat the search that packed this entry. `memory.load` then has the order in which it was packed."""
    rng.state = memory.entries[witness].seed
    return search_layout(problem, memory.packer, memory.load[: _packing_order(problem, memory, witness)], rng)


@kernel
def try_packing(problem: Problem, memory: LoadMemory, rng: Record, number: int, cover: float) -> bool:
    """Whether the load fits, searching with as much effort as all its earlier tries together."""
    entry, floor = memory.entries[number], memory.packer.floor
    if entry.witness != UNKNOWN or entry.spent == HOPELESS:
        return entry.witness != UNKNOWN
    stops = memory.load[: _packing_order(problem, memory, number)]
    tally = _tally(memory, entry, cover)
    floor.work += 200
    if entry.spent == 0 and cannot_fit(memory.covers, stops):
        entry.spent = HOPELESS
        return False
    deadline = floor.work + _WORK_PER_EFFORT * _next_effort(entry)
    while floor.work < deadline:
        entry.seed = rng.state
        if search_layout(problem, memory.packer, stops, rng):
            entry.witness = number
            tally.fits += 1
            return True
    entry.spent += _next_effort(entry)
    tally.fails += 1
    return False


@kernel
def forget_all_but(memory: LoadMemory, witnesses: Ints) -> None:
    """Empty the memory but for these entries, whose numbers are updated in place."""
    entries, usage = memory.entries, memory.usage
    for slot in range(len(memory.slots)):
        memory.slots[slot] = UNKNOWN
    for number in range(usage.entries):
        entries[number].witness = UNKNOWN
    for number in witnesses:
        entries[number].witness = number
    old_count, usage.entries, usage.stops = usage.entries, 1, 0
    for old in range(1, old_count):
        if entries[old].witness != UNKNOWN:
            entry, new = entries[old], usage.entries
            copy_into(memory.stops[usage.stops :], stored_stops(memory, old))
            entry.start, entry.witness = usage.stops, new
            usage.entries += 1
            usage.stops += entry.count
            entries[new] = entry
            memory.slots[_slot(memory, entry.key)] = new
            for index in range(len(witnesses)):
                if witnesses[index] == old:
                    witnesses[index] = new
