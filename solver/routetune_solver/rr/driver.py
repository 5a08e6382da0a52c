"""`rr`: ruin and recreate under annealing, with a packer that learns where effort pays."""

import math
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from routetune_solver.algorithm import Algorithm, Budget, Outcome, accept_any
from routetune_solver.kernels.chance import new_generator
from routetune_solver.kernels.compiling import prepare
from routetune_solver.kernels.driving import not_found, placement, sample_instance
from routetune_solver.kernels.problem import Problem, problem_of
from routetune_solver.kernels.progress import new_progress
from routetune_solver.kernels.records import Floats, Ints, Record, ints, new_record
from routetune_solver.kernels.slices import Slicer
from routetune_solver.model import EPS, Instance, Placement
from routetune_solver.parameters import Parameter, Params
from routetune_solver.rr.draft import new_draft
from routetune_solver.rr.exact_cover import new_cover, search_cover
from routetune_solver.rr.loading.bounds import scaled_covers
from routetune_solver.rr.loading.memory import UNKNOWN, new_load_memory, rebuild_layout
from routetune_solver.rr.recombination import recombine
from routetune_solver.rr.recreate import GREED, Inserter
from routetune_solver.rr.search import SETTINGS, STATE, RuinRecreate, improve
from routetune_solver.rr.tables import tables_of

PARAMETERS = (
    Parameter("start_temperature", 0.7, "At a round's start, in mean arcs.", (0, 1e6), (0.05, 2.0), log=True),
    Parameter("end_temperature", 0.05, "At a round's end, in mean arcs.", (0, 1e6), (0.005, 0.3), log=True),
    Parameter(
        "round_factor",
        100.0,
        "A round of cooling lasts at most this many evaluations times the square of the number of customers.",
        valid=(1e-3, 1e9),
        tune=(10.0, 2000.0),
        log=True,
    ),
    Parameter("most_strings", 3.5, "A ruin takes a string from one to this many routes.", (1, 1e4), (2.0, 7.0)),
    Parameter("longest_string", 10, "The most consecutive customers removed from a route.", (1, 10_000), (3, 20)),
    Parameter("split_share", 0.5, "The share of strings that spare some stops in their middle.", (0, 1), (0.0, 1.0)),
    Parameter("blink_rate", 0.05, "The chance of overlooking a better place.", (0, 0.9), (0.003, 0.2), log=True),
    Parameter("packing_share", 0.5, "The share of the work that should go to packing.", (0.01, 0.99), (0.2, 0.9)),
    Parameter("feasible_share", 0.6, "The share of solutions that should respect capacity.", (0.01, 1), (0.2, 0.95)),
    Parameter("recombine", True, "Join routes of different solutions by set partitioning."),
)
_FIXED_GREED = {"near_customers": 24, "near_routes": 4, "opening_share": 0.03}
_MOST_LOADS = 1 << 20
_EVALUATIONS_BETWEEN_RECOMBINATIONS = 10_000
_LEAST_RECOMBINATION_SECONDS = 0.05
_RECOMBINATION_WORK = 200
"""Per evaluation since the last recombination. The relaxation takes its time on top."""


def default_evaluations(customers: int) -> int:
    """Where a run ends that has no other limit."""
    return min(4000 * customers, 400_000)


@lru_cache(maxsize=4)
def _covers(instance: Instance) -> Floats:
    return scaled_covers(problem_of(instance))


def _settings(problem: Problem, params: Params) -> Record:
    """Windows leave few small steps between good plans, so they call for more heat and more exchanges of tails."""
    settings = new_record(SETTINGS, **{name: value for name, value in params.items() if name in (SETTINGS.names or ())})
    settings.round_length = min(float(params["round_factor"]) * int(problem.rules.customers) ** 2 + 1000, 1e18)
    opening_late = float(np.mean(problem.nodes["opens"][1:] > problem.rules.start_time))
    settings.start_temperature *= 1 + 3 * opening_late
    settings.end_temperature *= 1 + 2 * opening_late
    settings.crossing_share = 0.15 + 0.25 * opening_late
    settings.start_gain = 0.05
    return settings


def _new_search(instance: Instance, params: Params, seed: int, budget: Budget) -> RuinRecreate:
    problem = problem_of(instance)
    rules = problem.rules
    evaluations = budget.evaluations or (None if budget.seconds else default_evaluations(int(rules.customers)))
    expected = min(evaluations or math.inf, 1e5 * (budget.seconds or math.inf), _MOST_LOADS - 1)
    greed = new_record(GREED, optimism=1.0, blink_rate=params["blink_rate"], blink_in=100, **_FIXED_GREED)
    return RuinRecreate(
        problem=problem,
        tables=tables_of(instance),
        draft=new_draft(problem),
        memory=new_load_memory(problem, _covers(instance), 1 << int(expected).bit_length()),
        inserter=Inserter(
            greed,
            np.zeros(len(problem.nodes)),
            ints(rules.vehicles + 1),
            ints(rules.vehicles + 1),
            np.zeros(len(problem.nodes)),
            new_generator(seed),
        ),
        settings=_settings(problem, params),
        state=new_record(STATE, unbuilt=rules.customers, best_absent=rules.customers),
        best_stops=ints(rules.vehicles, rules.customers),
        best_counts=ints(rules.vehicles),
        best_keys=ints(rules.vehicles),
        best_starts=np.zeros(rules.vehicles),
        proposal=ints(rules.vehicles),
        progress=new_progress(evaluations),
    )


def _layout(search: RuinRecreate, stops: Ints, witness: int) -> list[Placement]:
    """Repeat the search that packed the witness, and keep the items of these customers."""
    problem, memory = search.problem, search.memory
    if problem.nodes["item_count"][stops].sum() <= problem.rules.grid_count:
        return _grid_layout(search, stops)
    if not rebuild_layout(problem, memory, witness, new_generator(0)):
        raise RuntimeError(f"The layout of route {stops.tolist()} could not be rebuilt.")
    pieces = memory.packer.pieces[: memory.packer.floor.count]
    pieces = pieces[np.isin(problem.items["customer"][pieces["number"]], stops)]
    packed = memory.load.tolist()
    if problem.rules.lifo and packed.index(stops[0]) > packed.index(stops[-1]):
        lengths = np.where(pieces["rotated"], pieces["width"], pieces["length"])
        pieces["y"] = np.maximum(0.0, problem.rules.length - pieces["y"] - lengths)
    return [placement(problem, *piece) for piece in pieces[["number", "x", "y", "rotated"]].tolist()]


def _grid_layout(search: RuinRecreate, stops: Ints) -> list[Placement]:
    """Items of one size, in rows from the back wall, the last customer's first."""
    problem, layout, turned = search.problem, [], bool(search.problem.rules.grid_turned)
    x = y = 0.0
    for node in problem.nodes[stops[::-1]]:
        for number in range(node.first_item, node.first_item + node.item_count):
            width, length = float(problem.items["width"][number]), float(problem.items["length"][number])
            width, length = (length, width) if turned else (width, length)
            if x + width > problem.rules.width + EPS:
                x, y = 0.0, y + length
            layout.append(placement(problem, number, x, y, turned))
            x += width
    return layout


def _outcome(search: RuinRecreate, slicer: Slicer) -> Outcome:
    evaluations = int(search.progress.status.evaluations)
    witnesses = search.draft.witnesses[search.problem.rules.vehicles :]
    routes = [
        (row[:count].tolist(), _layout(search, row[:count], witness))
        for row, count, witness in zip(search.best_stops, search.best_counts, witnesses, strict=True)
        if count
    ]
    starts = search.best_starts[search.best_counts > 0].tolist()
    if slicer.trace:
        return Outcome(routes=routes, starts=starts, evaluations=evaluations, trace=slicer.trace)
    obstacle = f"{search.state.best_absent} of the customers had no place on a vehicle"
    return replace(not_found(evaluations, obstacle), routes=routes or None, starts=starts)


def _propose(search: RuinRecreate, slicer: Slicer, work: int) -> None:
    seconds = min(0.15 * slicer.limit, 0.6 * (slicer.limit - slicer.elapsed()))
    best = float(search.progress.status.best)
    if seconds >= _LEAST_RECOMBINATION_SECONDS and 0 < best < math.inf:
        numbers = recombine(search, work, seconds)
        if numbers is not None:
            search.proposal[: len(numbers)], search.state.proposed = numbers, len(numbers)


def _search(instance: Instance, params: Params, seed: int, budget: Budget) -> Outcome:
    slicer = Slicer(budget)
    search = _new_search(instance, params, seed, budget)
    recombined_at = 0

    def advance(steps: int) -> bool:
        nonlocal recombined_at
        search.state.time_share = slicer.elapsed() / slicer.limit
        evaluations = int(search.progress.status.evaluations)
        if (
            search.state.paused
            and params["recombine"]
            and evaluations >= recombined_at + _EVALUATIONS_BETWEEN_RECOMBINATIONS
        ):
            _propose(search, slicer, _RECOMBINATION_WORK * (evaluations - recombined_at))
            recombined_at = evaluations
        search.state.paused = False
        improve(search, steps)
        return bool(search.state.paused)

    slicer.run(search.progress, advance)
    return _outcome(search, slicer)


@cache
def _warm_up() -> None:
    arguments = sample_instance(), RR.complete({}), 0, Budget(evaluations=1)
    search = _new_search(*arguments)
    layout_arguments = search.problem, search.memory, UNKNOWN, search.inserter.rng
    cover = new_cover(1, np.arange(2), ints(1), np.ones(1), np.ones(1))
    prepare("rr", (improve, (search, 0)), (rebuild_layout, layout_arguments), (search_cover, (cover,)))
    _search(*arguments)


RR = Algorithm(
    name="rr",
    parameters=PARAMETERS,
    search=_search,
    warm_up=_warm_up,
    admit=accept_any,
    runs_in_threads=True,
    version=3,
)
