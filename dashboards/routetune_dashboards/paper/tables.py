"""The reproduction's tables."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from routetune_dashboards.page import Cell, Column, Table
from routetune_dashboards.page.tables import Tone
from routetune_dashboards.plan_page import settings_text

Json = Mapping[str, Any]

HEURISTICS = ("ga", "ga-ls", "sa")
OTHER_INSTANCES = "other instances than ours, except problem 1"
_TONES: dict[str, Tone] = {
    **dict.fromkeys(("confirmed", "holds", "wins", "better"), "good"),
    **dict.fromkeys(("not confirmed", "fails", "loses", "worse"), "bad"),
    **dict.fromkeys(("undecided", "open"), "warning"),
}


def all_tables(findings: Json) -> dict[str, Table]:
    """By file name."""
    sizes = findings["sizes"]
    return {
        "claims": _claims(findings["claims"]),
        "claim-tests": _claim_tests(findings["claims"]),
        "parameters": _parameters(findings["tuning"], sizes),
        "settings": _settings(findings["tuning"], sizes),
        "table-2": _ours("Table 2: small problems", findings["table_2"]),
        "table-2-exact": _exact(findings["table_2"], sizes["milp_seconds"]),
        "table-2-paper": _printed("Table 2", findings["table_2"], OTHER_INSTANCES),
        "table-3": _ours("Table 3: large problems", findings["table_3"]),
        "table-3-paper": _printed("Table 3", findings["table_3"], "other instances than ours"),
        "all-seeds": _all_seeds([*findings["table_2"], *findings["table_3"]], sizes),
    }


def _toned(verdict: str | None) -> Cell:
    return Cell(verdict, _TONES.get(verdict or "", "plain"))


def _span(interval: Sequence[float] | None) -> str | None:
    return f"[{interval[0]:+.2f}, {interval[1]:+.2f}]" if interval else None


def _claims(claims: Sequence[Json]) -> Table:
    rows = [[claim["number"], _toned(claim["verdict"]), claim["claim"]] for claim in claims]
    return Table("The paper's claims", ["No.", "Verdict", "Claim"], rows)


def _claim_tests(claims: Sequence[Json]) -> Table:
    rows = [
        [
            claim["number"],
            part["test"] + " (not counted)" * (not part["counts"]),
            _toned(part["outcome"]),
            part["evidence"],
        ]
        for claim in claims
        for part in claim["parts"]
    ]
    caption = "A claim is confirmed if all its tests hold, not confirmed if one fails, and otherwise undecided."
    return Table("The tests behind the verdicts", ["Claim", "Test", "Outcome", "Evidence"], rows, caption=caption)


def _parameters(tuning: Json, sizes: Json) -> Table:
    rows = [
        [
            *(algorithm, row["parameter"], row["paper"], row["ours"], _toned(row["verdict"]), row["rival"]),
            *(row["change"], _span(row["interval"]), row["time_ratio"]),
        ]
        for algorithm, found in tuning.items()
        for row in found["parameters"]
    ]
    columns: list[str | Column] = ["Algorithm", "Parameter", "Paper", "Ours", "The paper's level", "Against"]
    columns += [Column("Change in gap", "+.2f"), "95% interval", Column("Time ratio", ".2f")]
    caption = (
        "Ours is the level of highest S/N. The paper's level is set against the best other one: the change in gap "
        f"(points; negative is better) and the time ratio are those of moving there. Intervals are over "
        f"{sizes['train']} instances, widened for the choice between two other levels."
    )
    return Table("The paper's parameters", columns, rows, caption=caption)


def _settings(tuning: Json, sizes: Json) -> Table:
    rows = [
        [
            *(algorithm, row["origin"].capitalize(), row["gap"], row["seconds"], row["change"], _span(row["interval"])),
            *(_toned(row["verdict"]), settings_text(row["params"])),
        ]
        for algorithm, found in tuning.items()
        for row in found["settings"]
    ]
    columns: list[str | Column] = ["Algorithm", "Setting", Column("Mean gap (%)", ".2f"), Column("Time (s)", ".3f")]
    columns += [Column("Change in gap", "+.2f"), "95% interval", "Against the paper's", "Values"]
    caption = (
        f"Instances: {sizes['test']}, with {sizes['test_seeds']} seed(s) each. Taguchi and Optuna each had "
        f"{sizes['search_runs']} runs and the same ranges. Each run had at most {sizes['evaluations']:,} evaluations."
    )
    return Table("Three settings on held-out instances", columns, rows, caption=caption)


def _with_means(rows: list[list[Any]], first: int) -> list[list[Any]]:
    """Add a row of means from column `first` on. A column with a hole has none."""
    means = [None if None in column else fmean(column) for column in list(zip(*rows, strict=True))[first:]]
    return [*rows, ["Mean", *[None] * (first - 1), *means]]


def _result_columns(methods: Sequence[str]) -> list[Column]:
    kinds = (("", ".2f"), (" gap (%)", ".2f"), (" (s)", ".2f"))
    return [Column(f"{method}{unit}", digits) for method in methods for unit, digits in kinds]


def _results(results: Json) -> list[float | None]:
    return [results[method][key] for method in HEURISTICS for key in ("best", "gap", "seconds")]


def _ours(title: str, problems: Sequence[Json]) -> Table:
    rows = [
        [*(row[key] for key in ("problem", "instance", "customers", "vehicles", "reference")), *_results(row["ours"])]
        for row in problems
    ]
    columns: list[str | Column] = ["Problem", "Instance", "n", "K", Column("Reference", ".2f")]
    caption = "The best objective of the first three seeds, its gap to the reference, and their mean time."
    return Table(title, [*columns, *_result_columns(HEURISTICS)], _with_means(rows, 4), caption=caption)


def _printed(title: str, problems: Sequence[Json], warning: str) -> Table:
    has_model = "milp" in problems[0]["paper"]
    rows = [
        [
            row["problem"],
            "ours too" if row["problem"] == 1 else "other (lost)",
            *([row["paper"]["milp"][key] for key in ("best", "seconds")] if has_model else []),
            *_results(row["paper"]),
        ]
        for row in problems
    ]
    model = [Column("GAMS", ".2f"), Column("GAMS (s)", ".2f")] * has_model
    caption = (
        "MATLAB at 2.5 GHz. Gaps are to the row's lowest objective. Other instances' costs say nothing about ours."
    )
    columns: list[str | Column] = ["Problem", "Paper's instance", *model, *_result_columns(HEURISTICS)]
    return Table(f"The paper's {title}: {warning}", columns, _with_means(rows, 2), caption=caption)


def _exact(problems: Sequence[Json], limit: float) -> Table:
    methods = ("milp", "exact")
    rows = [
        [
            row["problem"],
            row["customers"],
            *(row["ours"][m][key] for m in methods for key in ("best", "seconds", "proven")),
        ]
        for row in problems
    ]
    columns = [c for m in methods for c in (Column(m, ".2f"), Column(f"{m} (s)", ".2f"), Column(f"{m} proven"))]
    caption = f"milp is the paper's model, on SCIP. Each run had at most {limit:g} s."
    return Table("Table 2, continued: exact methods", ["Problem", "n", *columns], rows, caption=caption)


def _all_seeds(problems: Sequence[Json], sizes: Json) -> Table:
    rows = [
        [
            row["problem"],
            row["reference_kind"],
            *(row["ours"][m][k] for k in ("mean_gap", "unsolved") for m in HEURISTICS),
        ]
        for row in problems
    ]
    columns = [Column(f"{m} mean gap (%)", ".2f") for m in HEURISTICS] + [Column(f"{m} unsolved") for m in HEURISTICS]
    caption = (
        f"{sizes['small_seeds']} seeds per small problem and {sizes['large_seeds']} per large one. In the tests, an "
        'unsolved run counts as worse than any other. A reference of the kind "default" is the mean result of ga.'
    )
    return Table("All seeds", ["Problem", "Reference", *columns], rows, caption=caption)
