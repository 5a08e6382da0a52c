"""An analysis as plain text."""

from collections.abc import Iterator, Sequence
from typing import Any

from routetune.taguchi.analysis import Json

_MEASURES = {"sn": "S/N", "means": "means", "stdevs": "standard deviations"}


def analysis_text(analysis: Json) -> str:
    return "\n\n".join(_paragraphs(analysis))


def _paragraphs(analysis: Json) -> Iterator[str]:
    yield f"Goal: {analysis['goal']}. S/N = {analysis['formula']}"
    results = zip(analysis["rows"], analysis["sn"], analysis["means"], strict=True)
    rows = [[number, *row.values(), sn, mean] for number, (row, sn, mean) in enumerate(results, 1)]
    yield _table("Rows", ["Row", *analysis["levels"], "S/N", "Mean"], rows)
    for measure, table in analysis["response_tables"].items():
        yield _response_table(_MEASURES[measure], table, analysis["levels"])
    for measure, table in analysis["anova"].items():
        rows = [
            [
                row["source"] + " (pooled)" * row.get("pooled", False),
                *map(row.get, ("df", "ss", "ms", "f", "p", "percent")),
            ]
            for row in (*table["terms"], table["error"], table["total"])
        ]
        yield _table(f"ANOVA for {_MEASURES[measure]}", ["Source", "DF", "SS", "MS", "F", "p", "Percent"], rows)
    yield _prediction("Best levels", analysis["prediction"], analysis["confidence"])
    if step := analysis["adjustment"]:
        title = f"With {step['factor']} adjusted towards a mean of {step['target']:g}"
        yield _prediction(title, step["prediction"], analysis["confidence"])
    if requested := analysis.get("requested_prediction"):
        yield _prediction("Requested levels", requested, analysis["confidence"])
    yield from (f"Note: {note}" for note in analysis["notes"])


def _response_table(measure: str, table: Json, levels: Json) -> str:
    count = max(map(len, levels.values()))
    rows = []
    for factor, entry in table.items():
        averages = entry["values"] + [None] * (count - len(entry["values"]))
        rows.append([factor, ", ".join(map(_cell, levels[factor])), *averages, entry["delta"], entry["rank"]])
    header = ["Factor", "Levels", *(f"Level {number + 1}" for number in range(count)), "Delta", "Rank"]
    return _table(f"Response table for {measure}", header, rows)


def _prediction(title: str, prediction: Json, confidence: float) -> str:
    lines = [f"{title}: {', '.join(f'{factor} = {level}' for factor, level in prediction['levels'].items())}"]
    for measure, name in (("sn", "S/N"), ("means", "mean")):
        found = prediction[measure]
        line = f"Predicted {name}: {_cell(found['value'])}"
        if found["interval"]:
            narrow, wide = (" to ".join(map(_cell, found[key])) for key in ("interval", "confirmation_interval"))
            line += f" ({100 * confidence:g}% interval {narrow}; for one confirmation row {wide})"
        lines.append(line)
    return "\n".join(lines)


def _table(title: str, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    cells = [[_cell(value) for value in row] for row in (header, *rows)]
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    lines = ["  ".join([name.ljust(first), *map(str.rjust, rest, widths)]).rstrip() for name, *rest in cells]
    return "\n".join([title, *lines])


def _cell(value: Any) -> str:
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
