"""Tables that sum up a table of runs."""

import json
from collections.abc import Sequence

import pandas as pd

from routetune_dashboards.page import Cell, Column, Table

COUNT_COLUMNS = ("Runs", "Infeasible", "Failed")


def tally(runs: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """A row for each group, in order of first appearance. Gaps and objectives are those of its feasible runs."""
    flagged = runs.assign(infeasible=runs["status"] == "infeasible", failed=runs["status"] == "failed")
    groups = flagged.groupby(list(by), sort=False)
    return groups.agg(
        runs=("status", "size"),
        infeasible=("infeasible", "sum"),
        failed=("failed", "sum"),
        mean_gap=("gap", "mean"),
        best_gap=("gap", "min"),
        gap_deviation=("gap", "std"),
        lowest=("objective", "min"),
        highest=("objective", "max"),
        mean_objective=("objective", "mean"),
        mean_runtime=("runtime", "mean"),
        params=("params", "first"),
    ).reset_index()


def count_cells(row: dict) -> list[int | Cell]:
    """The values of COUNT_COLUMNS, with unsolved runs made plain to see."""
    return [row["runs"], *(Cell(row[status], "bad" if row[status] else "plain") for status in ("infeasible", "failed"))]


def standings_so_far(runs: pd.DataFrame, *, most: int = 50) -> Table:
    """The configurations of an unfinished study."""
    groups = tally(runs, ["config"]).sort_values(["runs", "mean_gap"], ascending=[False, True]).head(most)
    settings = [json.loads(text) for text in groups["params"]]
    names = dict.fromkeys(name for params in settings for name in params)
    varied = [name for name in names if any(params.get(name) != settings[0].get(name) for params in settings)]
    rows = [
        [row["config"], *count_cells(row), row["mean_gap"], row["mean_runtime"], *map(params.get, varied)]
        for row, params in zip(groups.to_dict("records"), settings, strict=True)
    ]
    columns: list[str | Column] = [Column("Mean gap (%)", ".2f"), Column("Mean time (s)", ".3f"), *varied]
    caption = f"Up to {most}, those with the most runs. They may have met different instances, so this is no ranking."
    return Table("Configurations so far", ["Configuration", *COUNT_COLUMNS, *columns], rows, caption=caption)
