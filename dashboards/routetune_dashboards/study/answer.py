"""The parts of an answer: parameters to paste, and a winner set against the default."""

import json
import re
import shlex
from typing import Any

from routetune_dashboards.page import (
    GREY,
    Block,
    Cell,
    Chart,
    Code,
    Column,
    Details,
    Facts,
    Grid,
    Table,
    Text,
    colour,
    format_number,
)
from routetune_dashboards.study.data import Json, StudyData
from routetune_dashboards.study.run_charts import convergence

_MOST_DRAWN_INSTANCES = 60


def parameters_to_paste(study: StudyData, result: Json) -> Block:
    params = result["best_params"]
    table = "\n".join(["[fixed]" if study.kind != "benchmark" else "[contenders.params]", *map(_toml, params.items())])
    blocks: list[Block] = [Code("Best parameters, for a study file", table)]
    if result["algorithm"]:
        blocks.insert(0, Code("Best parameters, as a command", _solve_command(study, result["algorithm"], params)))
    return Grid(blocks)


def _toml(setting: tuple[str, Any]) -> str:
    name, value = setting
    key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)
    return f"{key} = {json.dumps(value, ensure_ascii=False)}"


def _solve_command(study: StudyData, algorithm: str, params: Json) -> str:
    budget, variant = study.definition["budget"], study.definition["variant"]
    limits = {"--max-evaluations": budget.get("evaluations"), "--time-limit": budget.get("seconds")}
    options = [
        *(f"--{'' if wanted else 'no-'}{rule.replace('_', '-')}" for rule, wanted in variant.items()),
        *(f"{flag} {limit}" for flag, limit in limits.items() if limit),
        *(
            "--set " + shlex.quote(f"{name}={value if isinstance(value, str) else json.dumps(value)}")
            for name, value in params.items()
        ),
    ]
    return " \\\n  ".join([f"routetune solve INSTANCE --algorithm {algorithm}", *options])


def interval_text(comparison: Json) -> str:
    interval = comparison["interval"]
    return f"{interval[0]:+.2f} to {interval[1]:+.2f}" if interval else format_number(None)


def against_default(result: Json, winner: str) -> list[Block]:
    """How much the winner gained and how sure that is, and what it changed. `winner` is what to call it."""
    test, best, default = result["test"], result["best_params"], result["default_params"]
    figures = {
        f"{winner}: mean gap": f"{test['mean_a']:.2f}%",
        "Default: mean gap": f"{test['mean_b']:.2f}%",
        "Gain (gap points)": format_number(test["improvement"], "+.2f"),
        "95% interval": interval_text(test),
        "p (paired t-test)": format_number(test["p_value"], ".2g"),
    }
    rows = [
        [
            name,
            best.get(name) if best.get(name) == default.get(name) else Cell(best.get(name), "good"),
            default.get(name),
        ]
        for name in {**best, **default}
    ]
    caption = "A gap is the per cent by which a run is worse than its instance's reference, so below 0 it is better."
    return [Facts(figures), Table("Parameters", ["Parameter", winner, "Default"], rows, caption=caption)]


def head_to_head_blocks(study: StudyData, test: Json, winner: str) -> list[Block]:
    """The winner against the default, instance by instance."""
    runs = study.phase("test" if study.kind == "tune" or test["held_out"] else "confirmation")
    runs = runs[runs["config"].isin([test["a"], test["b"]])]
    named = runs.assign(config=runs["config"].map({test["a"]: winner, test["b"]: "Default"}))
    rows = [[row["instance"], row["a"], row["b"], row["b"] - row["a"]] for row in test["per_instance"]]
    columns = [Column(f"{winner} (gap %)", ".2f"), Column("Default (gap %)", ".2f"), Column("Gain (points)", "+.2f")]
    charts: list[Block] = [
        *([_per_instance_chart(test, winner)] if len(rows) <= _MOST_DRAWN_INSTANCES else []),
        *convergence(study, named, [winner, "Default"], colours=[colour(0), GREY]),
    ]
    table = Table("Mean gap per instance", ["Instance", *columns], rows)
    return [Text(_how_tested(test)), Grid(charts), Details("The figures per instance", [table])]


def _how_tested(test: Json) -> str:
    where = (
        "that played no part in the choice"
        if test["held_out"]
        else "that were also used to choose the winner, which flatters it"
    )
    text = f"Both settings ran with the same fresh seeds, on instances {where}."
    if test["effect_size"] is not None:
        text += f" Wilcoxon's test gives p = {test['wilcoxon_p']:.2g}, and Cohen's dz is {test['effect_size']:.2f}."
    return text + f" A run took {test['runtime_a']:.3g} s on average, against the default's {test['runtime_b']:.3g} s."


def _per_instance_chart(test: Json, winner: str) -> Chart:
    rows = test["per_instance"]
    names = [row["instance"] for row in rows]
    links = {
        "x": [gap for row in rows for gap in (row["a"], row["b"], None)],
        "y": [place for name in names for place in (name, name, None)],
        "mode": "lines",
        "line": {"color": "#cfd6dd", "width": 3},
        "showlegend": False,
        "hoverinfo": "skip",
    }
    sides = [("b", "Default", GREY, "square"), ("a", winner, colour(0), "circle")]
    dots = [
        {"x": [row[side] for row in rows], "y": names, "name": name, "mode": "markers"}
        | {"marker": {"color": fill, "symbol": symbol, "size": 10}}
        for side, name, fill, symbol in sides
    ]
    return Chart(
        f"{winner} against default",
        [links, *dots],
        x="Mean gap (%)",
        y="Instance",
        caption="Further left is better.",
        layout={
            "yaxis": {"type": "category", "range": [len(rows) - 0.5, -0.5], "dtick": 1},
            "legend": {"traceorder": "reversed"},
        },
        height=max(360, 110 + 20 * len(rows)),
    )
