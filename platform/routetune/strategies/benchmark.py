"""`kind = "benchmark"`: every contender on every instance with the same seeds."""

from functools import partial
from statistics import fmean
from typing import Any

from routetune.analysis.comparison import friedman, mean_ranks
from routetune.analysis.critical_difference import critical_difference
from routetune.analysis.over_time import DEFAULT_TARGET_GAP, over_time
from routetune.analysis.scores import Scores, mean_runtime
from routetune.analysis.verdicts import describe_difference, describe_doubt, describe_levels, describe_trouble, notes_on
from routetune.scheduling.session import Session
from routetune.study.definition import Study
from routetune.study.published import instance_groups
from routetune.study.runs import Config, Scored


def planned_runs(study: Study) -> int:
    return len(study.instances) * sum(1 if solver.is_deterministic else study.repeats for solver in study.solvers)


def run_benchmark(session: Session) -> dict[str, Any]:
    study = session.study
    runs = _make_runs(session)
    scores = Scores(study, runs)
    table = {name: list(by_instance.values()) for name, by_instance in scores.for_ranking().items()}
    ranks, gaps = mean_ranks(table), {name: scores.gaps(name) for name in table}
    # A measure that was asked for by name decides the order too.
    by_rank = study.keys.measure in ("auto", "ranks")
    order = sorted(study.contenders, key=lambda c: (by_rank and ranks[c.name], fmean(table[c.name])))
    rows = [_summary(session, contender, runs) | {"mean_rank": ranks[contender.name]} for contender in order]
    pairs, overall = scores.pairwise([contender.name for contender in order]), friedman(table)
    return {
        "algorithm": rows[0]["algorithm"],
        "best_config": order[0].name,
        "best_params": order[0].params,
        "headline": _headline(rows[0], pairs),
        "measure": scores.describe_measure(),
        "notes": notes_on(study, pairs[0]) if pairs else [],
        "stopped": "Every contender has run on every instance and seed.",
        "contenders": rows,
        "friedman": overall,
        "critical_difference": critical_difference(
            ranks, len(study.instances), overall["p_value"] if overall else None
        ),
        "groups": instance_groups(study),
        "target_gap": _target_gap(study),
        "pairwise": pairs,
        "gaps": {at: {name: gaps[name].get(at) for name in table} for at in study.instances},
    }


def _make_runs(session: Session) -> list[Scored]:
    study = session.study
    for instance in study.instances:
        for contender in study.contenders:
            session.submit_grid("benchmark", [contender], session.pairs("benchmark", [instance], study.repeats))
    runs: list[Scored] = []
    totals: dict[str, tuple[float, int]] = {}
    for _ in study.instances:
        batch = session.collect_as_reference(study.repeats)
        batch += [session.collect() for _ in range(study.repeats * (len(study.contenders) - 1))]
        runs += batch
        for run in batch:
            if run.gap is not None:
                total, count = totals.get(run.request.config.name, (0.0, 0))
                totals[run.request.config.name] = total + run.gap, count + 1
        if totals:
            session.watcher.best(min(total / count for total, count in totals.values()), "gap (%)")
            session.publish_standings(partial(_standings, study, runs))
    session.require_a_result()
    return runs


def _standings(study: Study, runs: list[Scored]) -> tuple[str, list[dict[str, Any]]]:
    ranks = mean_ranks({name: list(scores.values()) for name, scores in Scores(study, runs).for_ranking().items()})
    return "mean rank", [
        {"config": name, "estimate": ranks[name], "outcome": "contender" if place else "leader"}
        for place, name in enumerate(sorted(ranks, key=ranks.__getitem__))
    ]


def _target_gap(study: Study) -> float:
    return DEFAULT_TARGET_GAP if study.keys.target_gap is None else study.keys.target_gap


def _summary(session: Session, contender: Config, runs: list[Scored]) -> dict[str, Any]:
    study = session.study
    own = [run for run in runs if run.request.config.name == contender.name]
    gaps = [run.gap for run in own if run.gap is not None]
    return {
        "config": contender.name,
        "algorithm": study.solvers[contender.solver].algorithm,
        "params": contender.params,
        "runs": len(own),
        "infeasible": sum(run.result.status == "infeasible" for run in own),
        "failed": sum(run.result.status == "failed" for run in own),
        "mean_gap": fmean(gaps) if gaps else None,
        "best_gap": min(gaps, default=None),
        "mean_runtime": mean_runtime(own, contender.name),
    } | over_time(own, session.ledger.references, _target_gap(study), maximize=study.maximize)


def _headline(winner: dict[str, Any], pairs: list[dict[str, Any]]) -> str:
    if winner["mean_gap"] is None:
        return "No contender found a feasible result."
    if not pairs:
        return f"{winner['config']} has a mean gap of {winner['mean_gap']:z.2f}%."
    runner_up = pairs[0]
    standing = {
        "better": "It beats",
        "worse": f"By {runner_up['measure']['label']} it loses to",
        "no real difference": "There is no real difference from",
        "undecided": "It is undecided whether it beats",
    }[runner_up["verdict"]]
    return (
        f"{winner['config']} ranks first. {standing} the runner-up, {runner_up['b']}: {describe_levels(runner_up)} "
        f"(gain {describe_difference(runner_up, 'p_holm')})"
        f"{describe_trouble(runner_up, [runner_up['a'], runner_up['b']])}.{describe_doubt(runner_up)}"
    )
