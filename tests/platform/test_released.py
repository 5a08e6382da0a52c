"""What users rely on: the public surface, and the files that each format version stored.

The files under tests/released were written by routetune itself. They are never edited: a new version gets a new folder.
"""

import html
import json
import shutil

import pytest

import routetune
from public_surface import public_surface
from routetune.scheduling.session import Session
from routetune.strategies.kinds import conduct
from routetune.study.loading import load_study
from routetune.study.runs import RunResult
from routetune.workspace.opening import budgets, open_ledger
from study_support import ShuffledExecutor, assert_tracked_once, read_result, read_runs
from support import ROOT

RELEASED = ROOT / "tests" / "released"
KINDS = ["benchmark", "taguchi", "tune"]


@pytest.fixture(params=sorted(RELEASED.glob("format-*")), ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def test_the_public_surface_only_grows_and_on_purpose():
    promised, present = set((RELEASED / "surface.txt").read_text().splitlines()), public_surface()
    assert promised - present == set(), "users' programs rely on these"
    assert present - promised == set(), "add these to tests/released/surface.txt, if they are meant to be public"


def test_a_stored_plan_is_valid_for_its_stored_instance(stored):
    plan = routetune.read_plan(stored / "plan.json")
    assert routetune.check_plan(routetune.load_instance(stored / "instance.json"), plan) == []
    assert plan.objective == json.loads((stored / "plan.json").read_text())["objective"]


def test_a_stored_workspace_is_rebuilt_from_its_ledgers(stored):
    workspace, names = stored / "workspace", sorted(file.stem for file in stored.glob("*.toml"))
    assert [(each.name, each.state) for each in routetune.study_status(workspace=workspace)] == [
        (name, "finished") for name in names
    ]
    earlier = {name: read_runs(workspace / name) for name in names}
    for name in names:
        (workspace / name / "runs.csv").unlink()
    routetune.sync(workspace=workspace, progress=False)
    for name, rows in earlier.items():
        folder = workspace / name
        assert [{column: row[column] for column in rows[0]} for row in read_runs(folder)] == rows
        result, page = read_result(folder), (folder / "report.html").read_text()
        assert result["headline"] in html.unescape(page)
        # A Taguchi report gives its predicted winner by its levels, not by this name.
        assert result["best_config"] in page or result["best_config"] == "best-levels"
        assert_tracked_once(workspace, folder)


class SolvingExecutor(ShuffledExecutor):
    def _result(self, request):
        problem, params = self.study.instances[request.instance].problem, request.config.params
        plan = routetune.solve(problem, "sa", params=params, seed=request.seed, max_evaluations=500)
        return RunResult(status="ok" if plan.feasible else "infeasible", objective=plan.objective, runtime=plan.runtime)


@pytest.mark.parametrize(("kind", "share"), [*((kind, 0.75) for kind in KINDS), ("tune", 0.92), ("tune", 0.985)])
def test_a_stored_study_that_was_cut_off_resumes_with_all_its_runs(stored, kind, share):
    study, folder = load_study(stored / f"{kind}.toml"), stored / "workspace" / kind
    lines = (folder / "ledger.jsonl").read_text().splitlines(keepends=True)
    (folder / "ledger.jsonl").write_text("".join(lines[: int(len(lines) * share)]))
    ledger = open_ledger(study, folder, fresh=False, planned=lambda _: 0, announce=lambda _: None)
    kept, executor = len(ledger.runs), SolvingExecutor(study, None)
    conduct(Session(study, ledger, executor), budgets(ledger))
    assert 0 < len(executor.made) == len(read_runs(folder)) - kept


@pytest.mark.parametrize("lost", [(0, 1), (2, 5)])
def test_a_stored_final_race_whose_runs_ended_out_of_order_is_completed(stored, lost):
    study, folder = load_study(stored / "tune.toml"), stored / "workspace" / "tune"
    lines = (folder / "ledger.jsonl").read_text().splitlines(keepends=True)
    final = sorted((line for line in lines if '"step":"final"' in line), key=lambda line: json.loads(line)["position"])
    ended = [line for at, line in enumerate(final[:10]) if at not in lost]
    (folder / "ledger.jsonl").write_text("".join(lines[: min(map(lines.index, final))] + ended))
    ledger = open_ledger(study, folder, fresh=False, planned=lambda _: 0, announce=lambda _: None)
    conduct(Session(study, ledger, SolvingExecutor(study, None)), budgets(ledger))
    assert {json.loads(line)["id"] for line in final[:10]} <= set(ledger.runs)
    assert sum(run.request.phase == "search" for run in ledger.runs.values()) == 150
    assert len({run.position for run in ledger.runs.values()}) == len(ledger.runs)


def test_a_stored_tuning_study_is_extended_with_all_its_runs(stored):
    (stored / "tune.toml").write_text((stored / "tune.toml").read_text().replace("runs = 150", "runs = 200"))
    study, folder = load_study(stored / "tune.toml"), stored / "workspace" / "tune"
    ledger = open_ledger(study, folder, fresh=False, planned=lambda _: 0, announce=lambda _: None)
    executor = SolvingExecutor(study, None)
    result = conduct(Session(study, ledger, executor), budgets(ledger))
    assert {request.stage for request in executor.made} == {2}
    assert sum(request.phase == "search" for request in executor.made) == 50
    assert sum(row["runs"] for row in result["configs"]) == 200


@pytest.mark.slow
def test_a_stored_eager_study_of_an_own_solver_resumes_with_its_caps(tmp_path):
    stored = shutil.copytree(RELEASED / "format-2", tmp_path / "stored")
    ledger = stored / "workspace" / "capped" / "ledger.jsonl"
    kept = ledger.read_text().splitlines(keepends=True)[:100]
    ledger.write_text("".join(kept))
    runs = routetune.run_study(stored / "capped.toml", workspace=stored / "workspace", progress=False).runs
    assert {entry["id"] for entry in map(json.loads, kept) if entry["type"] == "run"} < set(runs.run_id)
    assert runs.run_id.is_unique
    assert (runs.phase == "search").sum() == 100
    added = [entry for entry in map(json.loads, ledger.read_text().splitlines()[len(kept) :]) if entry["type"] == "run"]
    assert min(entry["request"].get("bound") or 100_000 for entry in added) < 100_000
