"""A benchmark of honest and dishonest solvers, from their processes to its table, without Ray."""

import csv
import json
import re

import pytest
from typer.testing import CliRunner

import routetune
from browsing import card, chromium, drawn_marks, offline_page, overflows
from latex_support import compiled, needs_latex
from own_solver_support import OwnSolver, script
from routetune.cli import app
from routetune.exports import files
from routetune.operations.findings import new_best_notes, with_findings
from routetune.scheduling.session import Session
from routetune.strategies.kinds import conduct
from routetune.study.loading import load_study
from routetune.workspace.opening import budgets, open_ledger
from routetune.workspace.record import StudyRecord
from routetune_solver.errors import InputError
from routetune_solver.formats.solution_plan import check_file
from routing_support import CORNERS
from study_support import ShuffledExecutor

APART = r"Route #1: 1\nRoute #2: 2\nRoute #3: 3\nRoute #4: 4\n"
WRITTEN = {
    "lies": rf"{APART}Cost 1",
    "overloads": r"Route #1: 1 2 3 4\nCost 220",
    "skips": r"Route #1: 1 2\nCost 120",
    "honest": r"Route #1: 1 2\nRoute #2: 3 4",
    "twin": r"Route #1: 2 1\nRoute #2: 4 3",
}
PUBLISHED = "Solver;Instance;Best;Average;Time (s)\nOthers;a;240;246,0;60\nOthers;b.vrp;;260;\nOthers;unknown;1;1;1\n"


def keys(folder, **changes):
    contenders = [
        {"name": name, "solver": {"command": [str(folder / name), "{solution}", "{seed}"]}} for name in WRITTEN
    ]
    contenders.append({"name": "unchecked", "solver": {"command": ["sh", "-c", "echo 250 # {seed}"]}})
    study = {"name": "fair", "kind": "benchmark", "repeats": 2, "contenders": contenders, "budget": {"seconds": 600}}
    study |= {"instances": {"test": [str(folder / "*.vrp")]}, "published": str(folder / "published.csv")}
    return study | {"groups": {"first": ["a", "b"]}} | changes


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The best known solution of c is not the best."""
    folder = tmp_path_factory.mktemp("benchmark")
    for name, text in WRITTEN.items():
        script(folder / name, f"printf '{text}' > $1")
    for name in "abc":
        (folder / f"{name}.vrp").write_text(CORNERS)
        solution = f"{APART}Cost 280" if name == "c" else rf"{WRITTEN['honest']}\nCost 240"
        (folder / f"{name}.sol").write_text(solution.replace(r"\n", "\n"))
    (folder / "published.csv").write_text(PUBLISHED)
    study = load_study(keys(folder))
    (folder / "fair").mkdir()
    ledger = open_ledger(study, folder / "fair", fresh=False, planned=lambda _: 0, announce=lambda _: None)
    with OwnSolver(study) as solver:

        class Executor(ShuffledExecutor):
            def _result(self, request):
                return solver.run(request.instance, request.config, request.seed, request.phase)

        result = conduct(Session(study, ledger, Executor(study, None)), budgets(ledger))
    ledger.append({"type": "result", "stage": 1, "result": with_findings(result, study, ledger)})
    files.store_instances(study, ledger.folder)
    files.write_files(StudyRecord(ledger), pytest.fail)
    return folder


@pytest.fixture(scope="module")
def result(folder):
    return json.loads((folder / "fair" / "result.json").read_text())


def test_a_solver_that_lies_overloads_or_skips_cannot_win(result):
    ranks = {row["config"]: row["mean_rank"] for row in result["contenders"]}
    assert ranks == {"honest": 1.5, "twin": 1.5, "unchecked": 3, "lies": 4, "overloads": 5.5, "skips": 5.5}
    integrals = {row["config"]: row["primal_integral"] for row in result["contenders"]}
    assert integrals["honest"] < integrals["lies"] < integrals["overloads"] == integrals["skips"] == 10


def test_false_and_unchecked_claims_are_warned_of(result):
    warnings = " ".join(result["warnings"])
    assert "6 runs of lies stated a cost that differs" in warnings
    assert re.search(r"unchecked claims 250 on c, below the best known cost of 280", warnings)


def test_a_new_best_known_solution_is_called_out_with_its_files(folder, result):
    (found,) = result["new_best"]
    assert (found["instance"], found["config"], found["objective"], found["reference"]) == ("c", "honest", 240, 280)
    assert "best-plans/c.sol" in found["note"]
    for key in ("file", "solution_file"):
        plan, violations = check_file(routetune.load_instance(folder / "c.vrp"), folder / "fair" / found[key])
        assert (plan.objective, violations) == (240, [])


def test_many_new_best_solutions_share_one_paragraph(result):
    (found,) = result["new_best"]
    assert new_best_notes([found] * 3) == [found["note"]] * 3
    shared, own = new_best_notes(
        [found | {"instance": name} for name in "wxyz"] + [found | {"reference_kind": "study"}]
    )
    assert shared.startswith("New best known solution for 4 instances")
    assert shared.endswith("y, 240 against 280; z, 240 against 280.")
    assert own == found["note"]


def test_the_table_has_each_instance_each_group_and_the_published_results(folder):
    with (folder / "fair" / "table.csv").open(encoding="utf-8-sig") as file:
        rows = {row["Instance"]: row for row in csv.DictReader(file)}
    assert list(rows) == ["a", "b", "c", "first (2)", "All (3)"]
    assert float(rows["a"]["lies: Best"]) == 280
    assert float(rows["All (3)"]["lies: Gap (%)"]) == pytest.approx(100 / 9)
    assert float(rows["c"]["unchecked ‡: Mean"]) == 250
    assert rows["a"]["skips: Best"] == rows["All (3)"]["Others †: Gap (%)"] == ""
    assert float(rows["first (2)"]["Others †: Gap (%)"]) == pytest.approx((2.5 + 25 / 3) / 2)


@needs_latex
def test_the_latex_compiles_with_the_best_in_bold_and_the_diagram(folder):
    source = (folder / "fair" / "table.tex").read_text()
    (row,) = [line.split(" & ") for line in source.splitlines() if line.startswith("c & ")]
    assert row[2::4] == [r"\textbf{240}", r"\textbf{240}", "250", "280", "--", "--", "--"]
    text = " ".join(compiled(folder / "fair" / "table.tex").split())
    assert all(words in text for words in ("c 280 240 240.0 −14.29", "not run here", "CD = 4.35", "lies (4.00)"))


@pytest.mark.slow
def test_the_report_draws_own_solvers_like_built_in_ones(folder):
    with chromium() as browser, offline_page(browser, folder / "fair" / "report.html", 390) as page:
        for title in ("Critical difference", "Convergence", "Time to target", "Route map"):
            assert drawn_marks(page, title), title
        assert "New best known solution for c" in page.inner_text("main")
        assert not overflows(page)
        table = card(page, "Results per instance")
        for _ in range(2):
            table.get_by_role("button", name="Instance").click()
        assert table.locator("tbody td:first-child").all_inner_texts() == ["c", "b", "a", "first (2)", "All (3)"]


@pytest.mark.parametrize(
    ("contender", "baseline", "status", "words"),
    [
        ("lies", "honest", 1, "lies is significantly worse than honest"),
        ("honest", "lies", 0, "honest is significantly better than lies"),
        ("twin", "honest", 0, "does not differ significantly"),
        ("skips", "honest", 1, "skips has no feasible run"),
    ],
)
def test_compare_fails_only_when_the_first_is_significantly_worse(folder, contender, baseline, status, words):
    done = CliRunner().invoke(app, ["compare", "fair", contender, baseline, "--workspace", str(folder)])
    assert (done.exit_code, words in done.output) == (status, True), done.output


def test_compare_names_an_unknown_contender(folder):
    with pytest.raises(InputError, match=r"no contender 'honist'\. Did you mean 'honest'"):
        routetune.compare_contenders("fair", "honist", "lies", workspace=folder)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("contender,instance,best\nhonest,a,1", "row 2.*names a contender that runs here"),
        ("contender,instance,best\nx,a,1\nx,a,2", "row 3.*listed twice"),
        ("contender,instance,best\nx,a,low", "row 2, column 'best'"),
        ("contender,instance,best\nx,z,1", "none of the study's instances"),
        ("contender,instance,gap\nx,a,1", "needs a column `best` or `mean`"),
    ],
)
def test_a_faulty_table_of_published_results_is_refused(folder, tmp_path, text, message):
    (tmp_path / "bad.csv").write_text(text)
    with pytest.raises(InputError, match=f"published: .*{message}"):
        load_study(keys(folder, published=str(tmp_path / "bad.csv")))


def test_a_group_without_instances_is_refused(folder):
    with pytest.raises(InputError, match="groups: 'large' matches no instance"):
        load_study(keys(folder, groups={"large": "X-*"}))
