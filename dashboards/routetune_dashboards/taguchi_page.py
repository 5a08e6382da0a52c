"""A Taguchi analysis, as blocks for a report or as a page of its own."""

from collections.abc import Mapping
from itertools import zip_longest
from pathlib import Path
from typing import Any

from routetune_dashboards.main_effects import main_effects
from routetune_dashboards.page import (
    Block,
    Cell,
    Column,
    Note,
    Page,
    Section,
    Table,
    Text,
    format_number,
    write_page,
)
from routetune_dashboards.plan_page import settings_text

Json = Mapping[str, Any]

_MEASURES = {"sn": "S/N", "means": "means", "stdevs": "standard deviations"}


def write_taguchi_page(analysis: Json, path: str | Path, *, title: str = "Taguchi analysis") -> Path:
    """Write one self-contained page for the dictionary that `routetune.taguchi.analyze` returns."""
    predicted = analysis["prediction"]["sn"]["value"]
    answer = (
        f"The best levels are {settings_text(analysis['best_levels'])}. Their predicted S/N ratio is "
        f"{predicted:.2f} dB, against {analysis['grand']['sn']:.2f} dB over all rows."
    )
    sections = [
        Section("Main effects", effect_blocks(analysis)),
        Section("Analysis of variance", anova_blocks(analysis)),
        Section("The array", [array_table(analysis)]),
    ]
    summary = [_best_levels(analysis), _predictions(analysis)]
    return write_page(
        Page(title=title, kind="Taguchi analysis", answer=answer, summary=summary, sections=sections), path
    )


def effect_blocks(analysis: Json, *, marked: Json | None = None, marked_as: str = "The paper's level") -> list[Block]:
    """Main-effects plots and response tables. Levels in `marked`, by factor, are pointed out in the plots."""
    return [
        Text(f"Goal: {analysis['goal']}. S/N = {analysis['formula']}"),
        *(main_effects(analysis, measure, marked or {}, marked_as) for measure in ("sn", "means")),
        *(_response_table(analysis, measure) for measure in analysis["response_tables"]),
    ]


def anova_blocks(analysis: Json) -> list[Block]:
    tables = [_anova_table(table, measure) for measure, table in analysis["anova"].items()]
    return [*map(Note, analysis["notes"]), *tables]


def array_table(analysis: Json, *, title: str = "Rows", more: Mapping[Column, list[Any]] | None = None) -> Table:
    """Each row's levels and results. `more` adds columns."""
    results = {Column("S/N (dB)", ".4f"): analysis["sn"], Column("Mean"): analysis["means"]}
    if analysis["stdevs"]:
        results[Column("SD", ".4g")] = analysis["stdevs"]
    results |= more or {}
    rows = [
        [number, *setting.values(), *values]
        for number, (setting, *values) in enumerate(zip(analysis["rows"], *results.values(), strict=True), 1)
    ]
    return Table(title, ["Row", *analysis["levels"], *results], rows)


def _best_levels(analysis: Json) -> Table:
    tests = {term["source"]: term for term in analysis["anova"]["sn"]["terms"]}
    effects = analysis["response_tables"]["sn"]
    rows = [
        [
            factor,
            Cell(format_number(level), "good"),
            effects[factor]["delta"],
            tests[factor]["percent"],
            tests[factor]["p"],
        ]
        for factor, level in sorted(analysis["best_levels"].items(), key=lambda best: effects[best[0]]["rank"])
    ]
    columns: list[str | Column] = [
        Column("Effect on S/N (dB)", ".3f"),
        Column("Share of variation (%)", ".1f"),
        Column("p", ".2g"),
    ]
    return Table("Best levels", ["Factor", "Level", *columns], rows, caption="The strongest factor is first.")


def _predictions(analysis: Json) -> Table:
    settings = {"Best levels": analysis["prediction"]}
    if adjustment := analysis["adjustment"]:
        factor, prediction = adjustment["factor"], adjustment["prediction"]
        change = settings_text({factor: prediction["levels"][factor]})
        settings[f"With {change}, for a mean of {format_number(adjustment['target'])}"] = prediction
    rows = [
        [name, label, prediction[measure]["value"]]
        + [_span(prediction[measure][key]) for key in ("interval", "confirmation_interval")]
        for name, prediction in settings.items()
        for measure, label in (("sn", "S/N (dB)"), ("means", "Mean"))
    ]
    intervals = [f"{100 * analysis['confidence']:g}% interval", "For one confirmation row"]
    return Table("Prediction", ["Setting", "Measure", "Predicted", *intervals], rows)


def _span(interval: list[float] | None) -> str | None:
    return f"{interval[0]:.5g} to {interval[1]:.5g}" if interval else None


def _response_table(analysis: Json, measure: str) -> Table:
    count = max(map(len, analysis["levels"].values()))
    rows = []
    for factor, entry in analysis["response_tables"][measure].items():
        best = analysis["best_indices"][factor] if measure == "sn" else None
        cells = [
            Cell(value, "good" if at == best else "plain") for at, value in zip_longest(range(count), entry["values"])
        ]
        levels = ", ".join(map(format_number, analysis["levels"][factor]))
        rows.append([factor, levels, *cells, entry["delta"], entry["rank"]])
    digits = ".4f" if measure == "sn" else "#.5g"
    columns: list[str | Column] = [
        *(Column(f"Level {number + 1}", digits) for number in range(count)),
        Column("Delta", digits),
        "Rank",
    ]
    return Table(f"Response table for {_MEASURES[measure]}", ["Factor", "Levels", *columns], rows)


def _anova_table(table: Json, measure: str) -> Table:
    rows = [
        [
            row["source"] + (" (pooled)" if row.get("pooled") else ""),
            *map(row.get, ("df", "ss", "ms", "f", "p", "percent")),
        ]
        for row in (*table["terms"], table["error"], table["total"])
    ]
    squares = [Column("Sum of squares", ".5g"), Column("Mean square", ".5g")]
    columns: list[str | Column] = [
        "Source",
        "DF",
        *squares,
        Column("F", ".2f"),
        Column("p", ".2g"),
        Column("Share (%)", ".1f"),
    ]
    caption = f"R² = {format_number(table['r_squared'], '.3f')}."
    if any(term["pooled"] for term in table["terms"]):
        caption += " Pooled terms are counted in the error too."
    return Table(f"ANOVA for {_MEASURES[measure]}", columns, rows, caption=caption)
