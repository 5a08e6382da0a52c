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
from routetune_dashboards.study.run_charts import convergence, log_axis

_MOST_DRAWN_INSTANCES = 60
_MEASURES = {
    "gap": "A gap is the per cent by which a run is worse than its instance's reference, so below 0 it is better.",
    "geometric": "A log point is a hundredth of a natural logarithm: 1 is about 1%, and 69 is a factor of two.",
    "relative": "Costs of 0 or of both signs have no ratio, so a point is about 1% of a typical cost.",
    "mean": "Every run counts by its size, so large instances weigh the most.",
    "ranks": "The gain is the per cent of runs won, less the per cent lost.",
}


def parameters_to_paste(study: StudyData, result: Json) -> Block:
    params = result.get("recommended_params", result["best_params"])
    which = "Best parameters" if params == result["best_params"] else "The default's parameters"
    table = "\n".join(["[fixed]" if study.kind != "benchmark" else "[contenders.params]", *map(_toml, params.items())])
    blocks: list[Block] = [Code(f"{which}, for a study file", table)]
    if result["algorithm"]:
        blocks.insert(0, Code(f"{which}, as a command", _solve_command(study, result["algorithm"], params)))
    for row in result.get("commands", [])[:1]:
        blocks.insert(0, Code(f"{which}, as a command", row["command"]))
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
    return " to ".join(format_number(end, _gain_format(comparison)) for end in interval or [None])


def measure_of(comparison: Json) -> Json:
    """A released result names none."""
    return comparison.get("measure", {"name": "gap", "label": "mean gap", "unit": "points"})


def _gain_format(comparison: Json) -> str:
    return "+.4g" if measure_of(comparison)["name"] == "mean" else "+.2f"


def _gain_heading(comparison: Json) -> str:
    measure = measure_of(comparison)
    return f"Gain ({measure['unit'] or measure['quantity']})"


def _levels(test: Json, winner: str) -> dict[str, str]:
    measure = measure_of(test)
    key, label = {"gap": ("mean", "mean gap"), "geometric": ("geometric", measure["label"])}.get(
        measure["name"], ("cost", f"mean {measure.get('quantity')}")
    )

    def shown(figure: float | None) -> str:
        return f"{figure:z.2f}%" if key == "mean" and figure is not None else format_number(figure, ",.6g")

    return {f"{name}: {label}": shown(test[f"{key}_{side}"]) for side, name in (("a", winner), ("b", "Default"))}


def against_default(result: Json, winner: str) -> list[Block]:
    """How much the winner gained and how sure that is, and what it changed. `winner` is what to call it."""
    test, best, default = result["test"], result["best_params"], result["default_params"]
    figures = _levels(test, winner) | {
        _gain_heading(test): format_number(test["improvement"], _gain_format(test)),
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
    caption = _MEASURES[measure_of(test)["name"]]
    return [Facts(figures), Table("Parameters", ["Parameter", winner, "Default"], rows, caption=caption)]


def head_to_head_blocks(study: StudyData, test: Json, winner: str) -> list[Block]:
    """The winner against the default, instance by instance."""
    runs = study.phase("test" if study.kind == "tune" or test["held_out"] else "confirmation")
    runs = runs[runs["config"].isin([test["a"], test["b"]])]
    named = runs.assign(config=runs["config"].map({test["a"]: winner, test["b"]: "Default"}))
    measure = measure_of(test)
    prefix, what, digits = ("", "gap %", ".2f") if measure["name"] == "gap" else ("cost_", measure["quantity"], ",.6g")
    rows: list[list[Any]] = [
        [row["instance"], row[f"{prefix}a"], row[f"{prefix}b"], row["gain"] if "gain" in row else row["b"] - row["a"]]
        for row in test["per_instance"]
    ]
    columns = [Column(f"{name} ({what})", digits) for name in (winner, "Default")]
    mean = "Mean gap" if measure["name"] == "gap" else f"Mean {what}"
    charts: list[Block] = [
        *([_per_instance_chart(rows, winner, mean, measure)] if len(rows) <= _MOST_DRAWN_INSTANCES else []),
        *convergence(study, named, [winner, "Default"], colours=[colour(0), GREY]),
    ]
    table = Table(f"{mean} per instance", ["Instance", *columns, Column(_gain_heading(test), _gain_format(test))], rows)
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


def _per_instance_chart(rows: list[list[Any]], winner: str, mean: str, measure: Json) -> Chart:
    """A row holds the instance, the winner's figure and the default's."""
    names = [row[0] for row in rows]
    figures = [figure for row in rows for figure in row[1:3] if figure is not None]
    is_wide = measure["name"] != "gap" and figures and 0 < 10 * min(figures) < max(figures)
    links = {
        "x": [gap for row in rows for gap in (row[1], row[2], None)],
        "y": [place for name in names for place in (name, name, None)],
        "mode": "lines",
        "line": {"color": "#cfd6dd", "width": 3},
        "showlegend": False,
        "hoverinfo": "skip",
    }
    sides = [(2, "Default", GREY, "square"), (1, winner, colour(0), "circle")]
    dots = [
        {"x": [row[side] for row in rows], "y": names, "name": name, "mode": "markers"}
        | {"marker": {"color": fill, "symbol": symbol, "size": 10}}
        for side, name, fill, symbol in sides
    ]
    return Chart(
        f"{winner} against default",
        [links, *dots],
        x=f"{mean} (%)" if measure["name"] == "gap" else mean,
        y="Instance",
        caption=f"Further {'right' if measure.get('maximize') else 'left'} is better.",
        layout={
            "xaxis": log_axis(figures) if is_wide else {},
            "yaxis": {"type": "category", "range": [len(rows) - 0.5, -0.5], "dtick": 1},
            "legend": {"traceorder": "reversed"},
        },
        height=max(360, 110 + 20 * len(rows)),
    )
