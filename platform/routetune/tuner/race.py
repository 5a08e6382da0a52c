"""The racing strategy.

Each step drops the configurations that paired evidence has beaten, enters new ones for a first few runs, and gives the
other free places to the most promising survivors.
"""

import heapq
import math
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from routetune.analysis.measures import Floats
from routetune.analysis.pareto import pareto_front
from routetune.scheduling.session import Session
from routetune.study.runs import derive_seed
from routetune.tuner.candidates import Pool, identity
from routetune.tuner.evidence import Evidence
from routetune.tuner.guesses import first_guesses, guesses
from routetune.tuner.pairs import search_pairs
from routetune.tuner.proposals import make_proposer
from routetune.tuner.standings import Standings
from routetune.tuner.steps import Order, Step, empty_step
from routetune.tuner.surrogate import Surrogate, is_large
from routetune_solver.parameters import Params

FINAL_SHARE = 0.15
NEWCOMER_SHARE, NEWCOMER_SHARE_WHEN_LARGE = 0.7, 0.85
FIRST_RUNS, FIRST_RUNS_WHEN_LARGE = 3, 2
DROP_Z = 1.645
GUESS_SHARE, GUESS_SHARE_WHEN_LARGE = 0.5, 0.95
"""Of the newcomers under TPE, the share that is the surrogate's best guess."""
SETTLING_SHARE = 0.25
"""Over this last share of the search, guesses turn from exploring to the predicted optimum."""
SURVIVOR_OPTIMISM = 1.0
GUESSES_AFTER = 20
RUNS_PER_PAIR = 12
"""Where few configurations get many runs, a further pair still comes into use after this many."""
RELEARN_GROWTH = 1.5

Mask = NDArray[np.bool_]


class Race:
    final_share = FINAL_SHARE
    runs_per_trial = 1

    def __init__(self, session: Session, pool: Pool) -> None:
        self._study = study = session.study
        self._pool, self._is_large = pool, is_large(study.space)
        self.proposer = make_proposer(session)
        self.evidence = Evidence(study, pool, search_pairs(study), weighs_instances=self._is_large)
        self._first_runs = int(min(FIRST_RUNS_WHEN_LARGE if self._is_large else FIRST_RUNS, self.evidence.pairs.size))
        self._shape: list[float] | None = None
        self._relearn_at = 0.0
        self._sent = 0

    def follow(self, step: Step) -> None:
        self._sent += len(step["runs"])
        if step["shape"]:
            self._shape, self._relearn_at = step["shape"], RELEARN_GROWTH * len(self.evidence.rows)

    def decide(self, key: str, places: int, share_spent: float) -> Step:
        step, pool, surrogate = empty_step(), self._pool, None
        alive = self._alive()
        if self.evidence.rows:
            view, learn = self.evidence.view(), len(self.evidence.rows) >= self._relearn_at
            surrogate = self.surrogate(learn=learn)
            step["shape"] = surrogate.shape if learn else None
            is_idle = np.array([not self.evidence.is_awaited(candidate.number) for candidate in pool])
            beaten = alive & is_idle & self._beaten(view.standings)
            if (alive & ~beaten).any():
                step["drop"] = np.flatnonzero(beaten).tolist()
                alive &= ~beaten
            leader = self._ranking(surrogate, alive)[0]
            step["leader"] = view.leader(leader, surrogate.in_measure(surrogate.scores[leader]))

        first_runs = min(self._first_runs, places)
        has_history = sum(candidate.runs > 0 for candidate in pool) >= GUESSES_AFTER
        share = NEWCOMER_SHARE_WHEN_LARGE if self._is_large else NEWCOMER_SHARE
        owed = math.ceil(share * (self._sent + places) / self._first_runs - len(pool))
        room = sum(min(self.evidence.pairs.size - len(pool[number].asked), places) for number in alive.nonzero()[0])
        owed = max(owed, math.ceil((places - room) / first_runs), 0) if has_history else places
        step["enter"] = self._newcomers(key, min(owed, places // first_runs), share_spent, has_history, surrogate)
        runners = [len(pool) + at for at in range(len(step["enter"])) for _ in range(first_runs)]
        runners += self._survivors(places - len(runners), alive, surrogate, runners)
        step["runs"] = self._assign_pairs(runners)
        return step

    def finalists(self, places: int, seed: int) -> list[tuple[int, float, float]]:
        """Their numbers, estimated scores and the estimates' errors, the leader first."""
        surrogate = self.surrogate(learn=not self._study.is_eager or self._shape is None)
        ranking = [n for n in self._ranking(surrogate, self._alive()) if not self._pool[n].is_rejected] or [0]
        chosen = surrogate.hedge(ranking, places, np.random.default_rng(seed))
        return [(n, surrogate.in_measure(surrogate.scores[n]), surrogate.scale * surrogate.errors[n]) for n in chosen]

    def surrogate(self, *, learn: bool) -> Surrogate:
        standings = self.evidence.view().standings
        return Surrogate(self._study.space, np.array(self._pool.points), standings, self._shape, learn=learn)

    def _alive(self) -> Mask:
        return np.array([c.dropped_at is None and not c.is_rejected for c in self._pool], dtype=bool)

    def _beaten(self, standings: Standings) -> Mask:
        """With two objectives, only by a rival that is at least as quick."""
        if not self._study.weighs_runtime:
            return standings.beaten(DROP_Z)
        timing, errors = self.evidence.view().timing, standings.errors
        rivals = self._front(standings.scores + errors)
        is_worse = standings.scores[:, None] - standings.scores[rivals] > DROP_Z * np.hypot(
            errors[:, None], errors[rivals]
        )
        return (standings.runs > 0) & (is_worse & (timing.scores[:, None] >= timing.scores[rivals])).any(axis=1)

    def _front(self, scores: Floats) -> list[int]:
        view = self.evidence.view()
        measured = np.flatnonzero(view.standings.runs)
        return measured[pareto_front(np.c_[scores, view.timing.scores][measured].tolist())].tolist()

    def _newcomers(
        self, key: str, count: int, share_spent: float, has_history: bool, surrogate: Surrogate | None
    ) -> list[tuple[Params, str]]:
        study, found = self._study, self._pool.untried_starts()[:count]
        known: set[object] = {*self._pool.identities, *(identity(values) for values, _ in found)}
        if study.keys.sampler == "tpe":
            rng = np.random.default_rng(derive_seed(study.seed, "guesses", key))
            share = GUESS_SHARE_WHEN_LARGE if self._is_large else GUESS_SHARE
            if surrogate and has_history:
                daring = min(1.0, (1 - share_spent) / SETTLING_SHARE)
                source, origin = guesses(study.space, self._pool, surrogate, daring, known, rng), "surrogate"
                share /= 1 + study.weighs_runtime  # It knows nothing of time.
            else:
                source, origin = first_guesses(study.space, known, rng), "first guess"
            for values in filter(None, islice(source, rng.binomial(count - len(found), share))):
                found.append((values, origin))
                known.add(identity(values))
        proposed = self.proposer.propose(key, count - len(found), self.evidence.history, known)
        return found + [(values, study.keys.sampler) for values in proposed]

    def _survivors(self, places: int, alive: Mask, surrogate: Surrogate | None, newcomers: list[int]) -> list[int]:
        """Who gets the free places: each goes to the survivor whose score could, optimistically, be the lowest.

        A run counts from the moment it is sent, so a quick configuration earns no more than a slow one.
        """
        scores, noise = (surrogate.scores, surrogate.noise) if surrogate else (np.zeros(len(alive)), 1.0)
        if surrogate and self._study.weighs_runtime:
            scores = self._behind_front(scores)

        def entry(number: int, score: float, runs: int) -> tuple[float, int, float, int]:
            return score - SURVIVOR_OPTIMISM * noise / math.sqrt(runs), number, score, runs

        most = self.evidence.pairs.size
        queue = [entry(number, scores[number], len(self._pool[number].asked)) for number in alive.nonzero()[0].tolist()]
        queue = queue or [entry(number, 0.0, newcomers.count(number)) for number in sorted(set(newcomers))]
        heapq.heapify(queue)
        chosen: list[int] = []
        while queue and len(chosen) < places:
            _, number, score, runs = heapq.heappop(queue)
            if runs < most:
                heapq.heappush(queue, entry(number, score, runs + 1))
                chosen.append(number)
        return chosen

    def _behind_front(self, scores: Floats) -> Floats:
        """How far each score trails the best of those that are at least as quick."""
        view = self.evidence.view()
        order = np.argsort(np.where(view.standings.runs > 0, view.timing.scores, np.inf), kind="stable")
        behind = np.empty(len(scores))
        behind[order] = scores[order] - np.minimum.accumulate(scores[order])
        return behind

    def _assign_pairs(self, runners: list[int]) -> list[Order]:
        """The well-known pairs come first, in random order: no instance steers the search, and all are linked."""
        pool = self._pool
        depths = heapq.nlargest(2, (len(candidate.asked) for candidate in pool))
        breadth = self._sent // RUNS_PER_PAIR if self._is_large else 0
        well_known = int(min(max([4, breadth, *depths[1:]]), max(len(self._study.train), 4), self.evidence.pairs.size))
        taken: dict[int, set[int]] = {}
        orders: list[Order] = []
        for number in runners:
            asked = taken.setdefault(number, set(pool[number].asked) if number < len(pool) else set())
            unmet = [pair for pair in range(well_known) if pair not in asked]
            pair = unmet[derive_seed(number, len(asked)) % len(unmet)] if unmet else len(asked)
            asked.add(pair)
            orders.append((number, pair, None))
        return orders

    def _ranking(self, surrogate: Surrogate, alive: Mask) -> list[int]:
        """The survivors first, and among them the surely good before the possibly good."""
        is_unmeasured = self.evidence.view().standings.runs == 0
        return np.lexsort((surrogate.scores + surrogate.errors, ~alive, is_unmeasured)).tolist()
