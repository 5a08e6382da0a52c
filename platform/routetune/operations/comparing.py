"""One contender of a finished benchmark against another, as a gate for CI."""

from dataclasses import dataclass
from pathlib import Path

from routetune.analysis.comparison import ALPHA
from routetune.workspace.folder import DEFAULT_WORKSPACE
from routetune.workspace.ledger import Json
from routetune.workspace.record import read_study
from routetune_solver.errors import InputError, suggest


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`p_value` is None where there are too few instances for a test."""

    is_worse: bool
    p_value: float | None
    sentence: str


def compare_contenders(
    name: str, contender: str, baseline: str, *, workspace: str | Path = DEFAULT_WORKSPACE
) -> Comparison:
    """Is `contender` significantly worse than `baseline` in the benchmark `name`?

    The pair is named in advance, so its p-value is not corrected for the study's other pairs. A contender is also
    worse if it has runs without a result on more instances than the baseline.
    """
    record = read_study(name, workspace)
    if record.kind != "benchmark":
        raise InputError(f"The study {name!r} is no benchmark, so it has no contenders to compare.")
    if not record.result:
        raise InputError(f"The benchmark {name!r} has not finished. Run it to its end first.")
    rows = {row["config"]: row for row in record.result["contenders"]}
    for given in (contender, baseline):
        if given not in rows:
            raise InputError(f"The benchmark {name!r} has run no contender {given!r}. {suggest(given, rows)}")
    if contender == baseline:
        raise InputError(f"Both names are {contender!r}. Name two different contenders.")
    pair = next(pair for pair in record.result["pairwise"] if {pair["a"], pair["b"]} == {contender, baseline})
    is_worse, finding = _finding(pair, contender, baseline)
    sentence = " ".join([f"{finding}.", *(_standing(rows[each]) for each in (contender, baseline))])
    return Comparison(is_worse=is_worse, p_value=pair["p_value"], sentence=sentence)


def _finding(pair: Json, contender: str, baseline: str) -> tuple[bool, str]:
    own, other = "ab" if pair["a"] == contender else "ba"
    failing, other_failing = (pair.get(f"fails_alone_{side}", []) for side in (own, other))
    if len(failing) > len(other_failing):
        where = ", ".join(failing[:3]) + f" and {len(failing) - 3} more" * (len(failing) > 3)
        return True, f"{contender} is worse than {baseline}: only it has runs without a result on {where}"
    if pair["p_value"] is None:
        return False, f"It cannot be told whether {contender} is worse than {baseline}: too few instances compare"
    evidence = f"(p = {pair['p_value']:.2g}, {pair['instances']} instances)"
    if pair["p_value"] >= ALPHA:
        return False, f"{contender} does not differ significantly from {baseline} {evidence}"
    is_worse = (pair["improvement"] < 0) == (own == "a")
    return is_worse, f"{contender} is significantly {'worse' if is_worse else 'better'} than {baseline} {evidence}"


def _standing(row: Json) -> str:
    gap = "no feasible run" if row["mean_gap"] is None else f"a mean gap of {row['mean_gap']:z.2f}%"
    unsolved = row["infeasible"] + row["failed"] if row["mean_gap"] is not None else 0
    return f"{row['config']} has {gap}{f' and {unsolved} runs without a result' if unsolved else ''}."
