"""Comparisons in words, and which setting to use."""

from collections.abc import Sequence

from routetune.analysis.scores import Json
from routetune.study.definition import Study

FAR_SLOWER = 3.0
NOTICEABLE_SECONDS = 0.1
NAMED_INSTANCES = 3


def number(value: float, sign: str = "") -> str:
    """Four significant digits or so, without an exponent where none is needed."""
    return f"{value:{sign},.0f}" if 1000 <= abs(value) < 1e12 else f"{value:{sign}.4g}"


def describe_difference(comparison: Json, p_key: str = "p_value") -> str:
    """The size of a difference and how sure it is, to stand in brackets."""
    if comparison["improvement"] is None:
        return "unknown, as they solved no run in common"
    measure = comparison["measure"]

    def signed(value: float) -> str:
        return number(value, "+") if measure["name"] == "mean" else f"{value:+.2f}"

    gain = f"{signed(comparison['improvement'])} {measure['unit']}".rstrip()
    if comparison["interval"] is None:
        return f"{gain} on one instance, too few for a test"
    low, high = map(signed, comparison["interval"])
    # The interval is never corrected, so it may exclude 0 beside a p above 0.05.
    corrected = " after Holm's correction" * (comparison[p_key] != comparison["p_value"])
    p_value = f"p = {comparison[p_key]:.2g}{corrected}"
    return f"{gain}, 95% interval {low} to {high}, {p_value}, {comparison['instances']} instances"


def describe_levels(comparison: Json) -> str:
    """Both sides by the measure, and in the user's own unit."""
    measure = comparison["measure"]
    if comparison["cost_a"] is None:
        return "no figures to compare"

    def both(key: str) -> str:
        unit = " s" if measure["quantity"] == "time" else ""
        return " against ".join(number(comparison[f"{key}_{side}"]) + unit for side in "ab")

    means = f"mean {measure['quantity']} {both('cost')}"
    if measure["name"] == "gap" and None not in (comparison["mean_a"], comparison["mean_b"]):
        return f"mean gap {comparison['mean_a']:z.2f}% against {comparison['mean_b']:z.2f}%"
    if measure["name"] == "geometric":
        return f"{measure['label']} {both('geometric')}"
    return means if measure["name"] == "mean" else f"by {measure['label']}, with a {means}"


def describe_trouble(comparison: Json, names: Sequence[str]) -> str:
    """Each side's runs without a result, as a clause that begins with a semicolon. Empty if there are none."""
    troubles = [_trouble(comparison, side) for side in "ab"[: len(names)]]
    clauses = [f"{name} {trouble or 'never failed'}" for name, trouble in zip(names, troubles, strict=True)]
    return "; " + ", while ".join(clauses) if any(troubles) else ""


def _trouble(comparison: Json, side: str) -> str:
    failed, unsolved, timeouts = (comparison[f"{key}_{side}"] for key in ("failed", "unsolved", "timeouts"))
    counts = {"failed in": failed, "was infeasible in": unsolved - failed, "timed out in": timeouts}
    events = " and ".join(f"{event} {count}" for event, count in counts.items() if count)
    instances = list(dict.fromkeys(comparison[f"fails_alone_{side}"] + comparison[f"unsolved_on_{side}"]))
    more = f" and {len(instances) - NAMED_INSTANCES} more" * (len(instances) > NAMED_INSTANCES)
    where = f" (on {', '.join(instances[:NAMED_INSTANCES])}{more})" if instances else ""
    return f"{events} of {comparison[f'runs_{side}']} runs{where}" if events else ""


def describe_doubt(comparison: Json) -> str:
    """What a verdict that names no winner rests on, as a sentence after a space."""
    if comparison["verdict"] == "no real difference":
        return f" The interval lies within the margin of ±{comparison['margin']:g}."
    needed = comparison["instances_needed"]
    return f" About {needed:,} instances would decide it." if needed else ""


def conclude(study: Study, setting: str, test: Json) -> tuple[str, bool]:
    """The headline of a test against the default, and whether to use the tested setting rather than the default."""
    where = "the test instances" if test["held_out"] else "the training instances"
    where += " with fresh seeds" * (not test["held_out"] and not study.solvers[0].is_deterministic)
    guess = " No default was given, so the one here is a guess." * study.default_is_guess
    if test["verdict"] == "same":
        return f"The default setting won{_level_alone(test, where)}{describe_trouble(test, ['it'])}.{guess}", True
    name = f"the {setting} setting"
    opening = {
        "better": f"The {setting} setting beats the default",
        "worse": f"The {setting} setting is worse than the default",
        "no real difference": f"There is no real difference between {name} and the default",
        "undecided": f"It is undecided whether {name} beats the default",
    }[test["verdict"]]
    evidence = f"{describe_levels(test)} (gain {describe_difference(test)})"
    verdict = f"{opening} on {where}: {evidence}{describe_trouble(test, [name, 'the default'])}.{describe_doubt(test)}"
    advice, is_recommended = _advice(study, name, test)
    return f"{advice} {verdict}{guess}".lstrip(), is_recommended


def _level_alone(test: Json, where: str) -> str:
    if test["measure"]["name"] == "gap" and test["mean_a"] is not None:
        return f". Its mean gap on {where} is {test['mean_a']:z.2f}%"
    if test["cost_a"] is None:
        return f" the search, but solved none of {where}"
    return f". Its mean {test['measure']['quantity']} on {where} is {number(test['cost_a'])}"


def _advice(study: Study, name: str, test: Json) -> tuple[str, bool]:
    if test["fails_alone_a"]:
        unless = "To weigh failures against costs instead, set `failure_cost`."
        return f"Use the default: {name} fails where the default does not. {unless}", False
    if test["verdict"] == "worse":
        return f"Use the default: {name} lost its test.", False
    slow, usual = test["runtime_a"], test["runtime_b"]
    if not study.goal.is_runtime and slow >= FAR_SLOWER * usual and slow - usual >= NOTICEABLE_SECONDS:
        slower = f"{name} is far slower, at {slow:.3g} s a run against {usual:.3g} s"
        if test["verdict"] == "better":
            return f"Use the default if time matters: {slower}. If not, use {name}.", True
        return f"Use the default: {slower}, for no proven gain.", False
    if test["verdict"] != "better" and (test["improvement"] or 0) < 0 and not test["fails_alone_b"]:
        return f"Use the default: {name} did no better in its test.", False
    return "", True


def verdict_fields(study: Study, setting: str, test: Json, winner_params: Json) -> Json:
    """What every result with a test against the default holds."""
    headline, is_recommended = conclude(study, setting, test)
    return {
        "algorithm": study.keys.algorithm,
        "best_config": test["a"],
        "best_params": winner_params,
        "headline": headline,
        "measure": test["measure"],
        "recommended_config": test["a" if is_recommended else "b"],
        "recommended_params": winner_params if is_recommended else study.default.params,
        "default_config": test["b"],
        "default_params": study.default.params,
        "test": test,
        "notes": notes_on(study, test),
    }


def notes_on(study: Study, comparison: Json) -> list[str]:
    """What the headline leaves out and a reader should know."""
    notes, measure, goal = [], comparison["measure"], study.goal
    if comparison["verdict"] == "better" and measure["name"] != "mean" and comparison["cost_a"] is not None:
        sign = -1 if measure["maximize"] else 1
        if sign * comparison["cost_a"] > sign * comparison["cost_b"]:
            means = f"{number(comparison['cost_a'])} against {number(comparison['cost_b'])}"
            notes.append(
                f"The plain mean {measure['quantity']} points the other way ({means}), as large instances weigh more "
                'in it. If that is what counts, set measure = "mean".'
            )
    if measure["name"] == "gap" and not all(instance.reference for instance in study.instances.values()):
        notes.append(
            "Some gaps are measured from a run of the default, which they favour when costs are noisy or near 0. "
            "Give `references`, or leave `measure` out."
        )
    if comparison["timeouts_a"] + comparison["timeouts_b"]:
        notes.append(f"A run that timed out counts as {goal.timeout_penalty:g} times the bound of {goal.bound:g}.")
    if goal.failure_cost is not None and comparison["unsolved_a"] + comparison["unsolved_b"]:
        notes.append(f"A run without a result counts as a cost of {goal.failure_cost:g}, though not in mean gaps.")
    return notes
