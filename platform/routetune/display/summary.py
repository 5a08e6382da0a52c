"""A finished study's closing summary, as text."""

import json
import textwrap
from typing import Any

from routetune.analysis.busy import Usage, describe_usage, usage
from routetune.analysis.verdicts import number
from routetune.display.benchmark_summary import benchmark_parts
from routetune.display.tables import WIDTH, text_table
from routetune.workspace.record import StudyRecord

MOST_LISTED_UNCHANGED = 10
TIMELINE_WIDTH = 50

Json = dict[str, Any]


def summary_text(record: StudyRecord, result: Json) -> str:
    remarks = [text for key in ("new_best_notes", "warnings", "notes") for text in result.get(key, [])]
    remarks.append(result.get("mixed_versions"))
    parts = [_paragraph(result["headline"])]
    parts += benchmark_parts(result) if record.kind == "benchmark" else _tuning(record, result)
    parts += [_paragraph(text) for text in remarks if text]
    parts += _runs(record, result)
    if used := usage(record.ledger.runs.values(), record.ledger.pulses):
        parts.append(
            f"{_paragraph(describe_usage(used, result, record.definition.get('parallelism')))}\n{_timeline(used)}"
        )
    if commands := result.get("commands"):
        lines = [f"# {row['config']}\n{row['command']}" for row in commands]
        parts.append("\n".join(["As command lines, the one to use first:", *lines]))
    return "\n\n".join(parts)


def _paragraph(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_on_hyphens=False, break_long_words=False)


def _runs(record: StudyRecord, result: Json) -> list[str]:
    runs = record.ledger.runs.values()
    cut = [run for run in runs if run.result.timed_out and run.request.bound]
    failed = [run for run in runs if run.result.status == "failed" and not (run.result.timed_out and run.request.bound)]
    infeasible = sum(run.result.status == "infeasible" for run in runs)
    rejected = sum(bool(run.result.rejected) for run in runs)
    counts = f"{len(runs)} run{'s' * (len(runs) != 1)} in all, {infeasible} infeasible and {len(failed)} failed."
    counts += f" In {rejected} of those the solver rejected its configuration." * bool(rejected)
    counts += f" {len(cut)} were ended at their bound." * bool(cut)
    measure = f" Settings are compared by {result['measure']['label']}." if "measure" in result else ""
    parts = [_paragraph(f"{result['stopped']} {counts}{measure}")]
    for run in failed[:1]:
        cause = run.result.error.partition("\n")[0]
        parts.append(f"The first failure, {run.request.config.name} on {run.request.instance}: {cause}")
    return parts


def _timeline(used: Usage) -> str:
    """A digit for each stretch of the study's time: the tenths of the workers that were busy."""
    stride = len(used.running) // TIMELINE_WIDTH
    stretches = [slice(at, at + stride) for at in range(0, len(used.running), stride)]
    shares = [sum(used.running[stretch]) / max(sum(used.workers[stretch]), 1e-9) for stretch in stretches]
    digits = "".join(str(min(int(10 * share), 9)) for share in shares)
    return f"Tenths busy, from start to end: {digits} ({used.seconds[-1]:,.0f} s)"


def _tuning(record: StudyRecord, result: Json) -> list[str]:
    best, default = result["best_params"], result["default_params"]
    shares = {name: f"{share:.0%}" for name, share in result.get("importance", {}).items()}
    names = record.definition["parameter_order"]
    unchanged = {name for name in names if best.get(name) == default.get(name)}
    hidden = unchanged if len(unchanged) > MOST_LISTED_UNCHANGED else set()
    rows: list[list[Any]] = [
        [name, *(json.dumps(side[name], ensure_ascii=False) if name in side else None for side in (best, default))]
        + [shares.get(name)] * bool(shares)
        for name in names
        if name not in hidden
    ]
    rows += [[f"({len(hidden)} more at their defaults)"]] * bool(hidden) + _test_rows(result["test"])
    parts = [text_table(["Parameter", "Best", "Default"] + ["Importance"] * bool(shares), rows)]
    if confirmation := result.get("confirmation"):
        predicted, observed = confirmation["predicted_sn"], confirmation["observed_sn"]
        parts.append(f"Confirmation on fresh seeds: S/N {observed:.3f} dB, against a predicted {predicted:.3f} dB.")
    if front := result.get("pareto"):
        shown = [row for row in front if row["test_runtime"] is not None]
        keys = ("config", "gap", "runtime", "test_gap", "test_runtime")
        headings = ["Pareto front", "Gap %", "Seconds", "Test gap %", "Test seconds"]
        parts.append(text_table(headings, ([row[key] for key in keys] for row in shown)))
    return parts


def _test_rows(test: Json) -> list[list[Any]]:
    """A released result has no measure, and no costs."""
    measure = test.get("measure", {"name": "gap"})
    rows = [["Test: mean gap %", test["mean_a"], test["mean_b"]]] if measure["name"] == "gap" else []
    for key, label in (("geometric", "geometric mean"), ("cost", "mean")):
        figures: list[Any] = [test.get(f"{key}_{side}") for side in "ab"]
        if None not in figures and (key == "cost" or measure["name"] == key):
            rows.append([f"Test: {label} {measure['quantity']}", *map(number, figures)])
    rows.append(["Test: mean seconds", test["runtime_a"], test["runtime_b"]])
    return [*rows, ["Test: runs without a result", test["unsolved_a"], test["unsolved_b"]]]
