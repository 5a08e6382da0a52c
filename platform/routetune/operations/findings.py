"""What a study has to tell beside its answer: new best known solutions, and warnings."""

from collections.abc import Iterator
from typing import Any

from routetune.analysis.fairness import run_warnings
from routetune.exports.files import best_plan_file
from routetune.study.definition import Study
from routetune.study.runs import Reference
from routetune.workspace.ledger import LedgerReader
from routetune_solver.formats.solution_plan import rounding_of
from routetune_solver.formats.vrplib_solution import service_in_objective
from routetune_solver.model.grid import counting_grid

MOST_TOLD_SINGLY = 3


def with_findings(result: dict[str, Any], study: Study, ledger: LedgerReader) -> dict[str, Any]:
    runs = sorted(ledger.runs.values(), key=lambda run: run.position)
    finders = {run.position: run.request.config.name for run in runs}
    new_best, warnings = [], [*result.get("warnings", []), *run_warnings(study, runs)]
    for name, instance in study.instances.items():
        best, known = ledger.best_plans.get(name), instance.reference
        if not (best and known and _is_below(best["objective"], known)):
            continue
        if known.kind == "optimum":
            warnings.append(f"A plan for {name} is below its proven optimum, so that was proven under other rules.")
            continue
        found = {"instance": name, "config": finders.get(best["position"]), "objective": best["objective"]}
        found |= {"reference": known.value, "reference_kind": known.kind, "file": best_plan_file(name, ".json")}
        if instance.problem and counting_grid(instance.problem.with_variant(study.variant)):
            cost = best["objective"] - service_in_objective(instance.problem)
            found |= {"solution_file": best_plan_file(name, ".sol"), "solution_cost": cost}
        new_best.append(found | {"note": _sentence(found)})
    warnings += _unchecked_records(study, ledger)
    told = {"new_best": new_best, "new_best_notes": new_best_notes(new_best), "warnings": warnings}
    return result | {key: value for key, value in told.items() if value}


def _is_below(objective: float, known: Reference) -> bool:
    """By more than the published figure's rounding. Some tables cut their last digit, so that counts twice."""
    return objective < known.value - max(2 * rounding_of(known.value), 1e-7 * abs(known.value))


def new_best_notes(new_best: list[dict[str, Any]]) -> list[str]:
    """A sentence each, unless so many would bury the study's answer."""
    notes = []
    for opening in dict.fromkeys(map(_opening, new_best)):
        alike = [found for found in new_best if _opening(found) == opening]
        if len(alike) <= MOST_TOLD_SINGLY:
            notes += [found["note"] for found in alike]
        else:
            listed = "; ".join(f"{f['instance']}, {f['objective']:.10g} against {f['reference']:.10g}" for f in alike)
            notes.append(f"{opening} for {len(alike)} instances, each checked and in best-plans/: {listed}.")
    return notes


def _opening(found: dict[str, Any]) -> str:
    return "Below the study's reference" if found["reference_kind"] == "study" else "New best known solution"


def _sentence(found: dict[str, Any]) -> str:
    files = " and ".join(found[key] for key in ("solution_file", "file") if key in found)
    return (
        f"{_opening(found)} for {found['instance']}: {found['objective']:.10g} by {found['config']}, "
        f"against {found['reference']:.10g}. It is checked, and in {files}."
    )


def _unchecked_records(study: Study, ledger: LedgerReader) -> Iterator[str]:
    for run in ledger.runs.values():
        known, result = study.instances[run.request.instance].reference, run.result
        is_checked = result.checked or study.solvers[run.request.config.solver].algorithm
        is_published = known and known.kind != "study"
        if known and is_published and not is_checked and result.objective and _is_below(result.objective, known):
            yield (
                f"{run.request.config.name} claims {result.objective:.10g} on {run.request.instance}, below the "
                f"{known.kind} cost of {known.value:.10g}, without routes to check. Have it write them to {{solution}}."
            )
            return
