"""The reproduction's studies. Everything here was fixed before any of their results was seen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from routetune.paper.printed import HEURISTICS

Json = dict[str, Any]

# The middle level is the paper's. Counts are halved and doubled, as are 1 − cooling rate and the mutation ratio.
LEVELS: dict[str, dict[str, list[float]]] = {
    "ga-ls": {
        "crossover_ratio": [0.6, 0.8, 1.0],
        "mutation_ratio": [0.1, 0.2, 0.4],
        "population_size": [15, 30, 60],
        "max_stall_generations": [500, 1000, 2000],
    },
    "sa": {
        "cooling_rate": [0.8, 0.9, 0.95],
        "initial_temperature": [1.0, 10.0, 100.0],
        "max_rejections": [10_000, 20_000, 40_000],
    },
}
SETTINGS = ("paper", "taguchi", "optuna")
DATA_FILES = {7: "0102", 8: "0302", 9: "1004", 10: "1602", 11: "1803", 12: "1902", 13: "2402", 14: "2504"}
"""For each large problem, a 2L-CVRP file with its numbers of customers and vehicles."""


def _numbered(prefix: str, numbers: Sequence[int]) -> dict[int, str]:
    return {number: f"{prefix}-{number:02}" for number in numbers}


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """`small` and `large` map the paper's problem numbers to instances. Seeds are per instance."""

    prefix: str = "paper"
    tuned: Sequence[str] = tuple(LEVELS)
    train: Sequence[str] = tuple(_numbered("train", range(1, 13)).values())
    test: Sequence[str] = tuple(_numbered("test", range(1, 13)).values())
    design_seeds: int = 2
    test_seeds: int = 3
    evaluations: int = 2_000_000
    """The cap on every run of the tuning studies. In the tables, the algorithms stop by their own rules."""
    small: Mapping[int, str] = field(default_factory=lambda: {1: "paper-01"} | _numbered("standin", range(2, 7)))
    large: Mapping[int, str] = field(default_factory=lambda: _numbered("standin", range(7, 15)))
    small_seeds: int = 30
    large_seeds: int = 9
    milp_seconds: float = 45.0

    def taguchi(self, algorithm: str) -> Json:
        study = self._tuning("taguchi", algorithm, f"An L9 around the paper's values for {algorithm}.")
        return study | {"kind": "taguchi", "array": "L9", "levels": LEVELS[algorithm], "repeats": self.design_seeds}

    def optuna(self, algorithm: str) -> Json:
        """As many search runs as the L9, between its lowest and highest levels."""
        space = {
            name: {"low": low, "high": high, "log": high >= 4 * low}
            for name, (low, _, high) in LEVELS[algorithm].items()
        }
        study = self._tuning("optuna", algorithm, f"Optuna on {algorithm}, with the L9's ranges and number of runs.")
        study["budget"]["runs"] = self.search_runs
        return study | {"kind": "tune", "space": space, "repeats": 1, "ablation": False}

    @property
    def search_runs(self) -> int:
        return 9 * len(self.train) * self.design_seeds

    def held_out(self, settings: Mapping[str, Mapping[str, Json]]) -> Json:
        """`settings` holds each algorithm's parameters by where they come from."""
        contenders = [
            {"name": f"{algorithm} {origin}", "algorithm": algorithm, "params": params}
            for algorithm, by_origin in settings.items()
            for origin, params in by_origin.items()
        ]
        study = self._benchmark("held-out", "The paper's, Taguchi's and Optuna's settings.", self.test, self.test_seeds)
        return study | {"contenders": contenders, "budget": {"evaluations": self.evaluations}}

    def table_2(self) -> Json:
        return self._benchmark("table-2", "The small problems.", list(self.small.values()), self.small_seeds)

    def table_3(self, name: str) -> Json:
        return self._benchmark(name, "The large problems.", list(self.large.values()), self.large_seeds)

    def proofs(self) -> Json:
        study = self._benchmark("proofs", "The small problems, solved exactly.", list(self.small.values()), 1)
        contenders = [{"name": name, "algorithm": name} for name in ("exact", "milp")]
        return study | {"contenders": contenders, "budget": {"seconds": self.milp_seconds}, "keep_plans": True}

    def _tuning(self, method: str, algorithm: str, description: str) -> Json:
        return {
            "name": f"{self.prefix}-{method}-{algorithm}",
            "description": description,
            "algorithm": algorithm,
            "instances": {"train": list(self.train)},
            "budget": {"evaluations": self.evaluations},
        }

    def _benchmark(self, name: str, description: str, instances: Sequence[str], seeds: int) -> Json:
        return {
            "name": f"{self.prefix}-{name}",
            "kind": "benchmark",
            "description": description,
            "instances": {"test": list(instances)},
            "repeats": seeds,
            "contenders": [{"name": algorithm, "algorithm": algorithm} for algorithm in HEURISTICS],
        }


FULL = Protocol()
QUICK = replace(
    FULL,
    prefix="paper-quick",
    train=FULL.train[:3],
    test=FULL.test[:3],
    design_seeds=1,
    test_seeds=1,
    evaluations=100_000,
    small_seeds=6,
    large_seeds=3,
    milp_seconds=4.0,
)
