"""The manual's tables, examples and links, against the code."""

import json
import re
import subprocess
import sys
import tomllib
from typing import Literal, get_args, get_origin

import pytest
import typer.main
from pydantic import BaseModel

from routetune.cli import app
from routetune.study import schema
from routetune.study.command import BUILT_IN_PLACEHOLDERS
from routetune.study.loading import load_study
from routetune.workspace.record import COLUMNS
from routetune_solver.registry import ALGORITHMS, get_algorithm
from support import ROOT

PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "benchmarks/README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
]
CONTRACTS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]


def page(name):
    (path,) = ROOT.glob(f"docs/**/{name}.md")
    return path.read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def rows(text, first_heading):
    """The cells of every table that begins with this heading."""
    tables = re.findall(rf"^\| {re.escape(first_heading)} \|.*\n\|-.*\n((?:\|.*\n)+)", text, re.MULTILINE)
    return [[cell.strip() for cell in line.split("|")[1:-1]] for table in tables for line in table.splitlines()]


def names(cell):
    return re.findall(r"`([^`]+)`", cell)


def first_names(table):
    return sorted(name for row in table for name in names(row[0]))


def study_keys(model=schema.StudyKeys, prefix=""):
    for name, field in model.model_fields.items():
        inner = schema.SolverKeys if name == "solver" else field.annotation
        if isinstance(inner, type) and issubclass(inner, BaseModel):
            yield from study_keys(inner, f"{name}.")
        else:
            yield prefix + name, field


def allowed_values(annotation):
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return [value for inner in get_args(annotation) for value in allowed_values(inner)]


def commands(command, name=""):
    if inner := getattr(command, "commands", None):
        return {k: v for word, each in inner.items() for k, v in commands(each, f"{name} {word}".strip()).items()}
    return {name: {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}}


COMMANDS = commands(typer.main.get_command(app))


def test_the_study_keys_are_the_schemas_with_their_defaults_and_values():
    table = rows(page("studies"), "Key")
    assert first_names(table) == sorted(dict(study_keys()))
    row_of = {name: row for row in table for name in names(row[0])}
    for key, field in study_keys():
        _, default, meaning = row_of[key]
        if field.default and not field.is_required():
            assert json.dumps(field.default).strip('"') in default.replace("`", "").split(", "), key
        for value in allowed_values(field.annotation):
            assert value in default + meaning, key


def test_the_keys_inside_a_space_and_a_contender_are_shown():
    text = page("studies")
    assert [key for key in schema.DimensionKeys.model_fields if f"{key} = " not in text] == []
    (row,) = [row for row in rows(text, "Key") if row[0] == "`contenders`"]
    assert set(names(row[2])) == set(schema.ContenderKeys.model_fields)


def test_the_study_examples_load():
    whole, space = map(tomllib.loads, blocks(page("studies"), "toml"))
    assert load_study(whole).runs == 300
    own = {key: value for key, value in whole.items() if key != "algorithm"} | {"solver": {"function": "a:b"}}
    assert {dimension.name for dimension in load_study(own | space).space.dimensions} == set(space["space"])


def test_the_readmes_study_has_ten_lines_and_loads(tmp_path):
    (text,) = blocks(PAGES[0].read_text(encoding="utf-8"), "toml")
    assert len(text.splitlines()) == 10
    for name in ("train/a", "test/b", "my-solver"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f"#!/bin/sh\n# {name}\n")
        (tmp_path / name).chmod(0o755)
    (tmp_path / "mine.toml").write_text(text)
    study = load_study(tmp_path / "mine.toml")
    assert (study.default_values, study.warnings) == ({"alpha": 0.5, "moves": "swap"}, ())


def test_the_columns_are_those_of_runs_csv():
    assert first_names(rows(page("results"), "Column")) == sorted(COLUMNS)


def test_every_placeholder_is_listed():
    listed = {name.strip("{}") for name in first_names(rows(page("own-solver"), "Placeholder"))}
    assert listed == {*BUILT_IN_PLACEHOLDERS, "NAME", "word"}


def test_every_command_and_algorithm_is_listed():
    assert first_names(rows(page("commands"), "Command")) == sorted(COMMANDS)
    assert first_names(rows(page("algorithms"), "Name")) == sorted(ALGORITHMS)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_a_page_names_only_real_flags_and_links(path):
    text = path.read_text(encoding="utf-8")
    for name, flags in COMMANDS.items():
        for rest in re.findall(rf"routetune {name} ((?:\\\n|[^`#|\n])*)", text):
            assert set(re.findall(r"--[a-z-]+", rest)) <= flags, name
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def shown(value):
    return str(value).lower() if isinstance(value, bool | str) else f"{value:,g}"


@pytest.mark.parametrize(("name", "where"), [("sa", "algorithms"), ("ga-ls", "algorithms"), ("rr", "rr")])
def test_the_parameter_tables_are_the_algorithms(name, where):
    expected = []
    for each in get_algorithm(name).parameters:
        tuned = (
            {True: "both", False: ""}.get(each.tune) if isinstance(each.tune, bool) else "–".join(map(shown, each.tune))
        )
        expected.append([f"`{each.name}`", shown(each.default), tuned + ", log" * each.log, each.description])
    assert [[cell.replace("**", "") for cell in row] for row in rows(page(where), f"`{name}`")] == expected


@pytest.mark.parametrize(("name", "column"), [("pyvrp", 1), ("ortools", 2)])
def test_the_peers_parameters_are_named(name, column):
    pytest.importorskip(name)
    table = {row[0]: set(names(row[column])) for row in rows(page("algorithms"), "Peer")}
    parameters = get_algorithm(name).parameters
    assert table["Tuned by default"] == {each.name for each in parameters if each.tune}
    assert table["Further parameters"] == {each.name for each in parameters if not each.tune}


@pytest.mark.parametrize("contract", CONTRACTS, ids=lambda contract: contract["name"])
def test_the_architecture_shows_each_contract(contract):
    text = page("architecture")
    if contract["type"] == "layers":
        table = rows(text, f"In `{contract['containers'][0]}`")
        assert [" | ".join(names(row[0])) for row in table] == contract["layers"]
    else:
        (row,) = [row for row in rows(text, "Folder") if names(row[1]) == contract["source_modules"]]
        assert names(row[3]) == contract["forbidden_modules"]


def test_the_places_for_new_things_exist():
    table = rows(page("architecture"), "A new")
    assert len(table) == 4
    for row in table:
        paths = [name for name in names(row[1] + row[2]) if "/" in name]
        assert paths
        assert all((ROOT / path).exists() for path in paths), row[0]
        for path, function in re.findall(r"`(\S+\.py)`, in `(\w+)`", row[1]):
            assert f"def {function}(" in (ROOT / path).read_text()


def test_the_index_has_every_benchmark():
    folder = ROOT / "benchmarks"
    text = (folder / "README.md").read_text(encoding="utf-8")
    scripts = {f"{path.parent.name}.{path.stem}" for path in folder.glob("*/*.py") if "__main__" in path.read_text()}
    helpers = {"scaling.sleeping_solver", "tuner.smac_peer"}
    listed = set(first_names(rows(text, "Module")))
    assert scripts - helpers <= listed
    assert all((folder / (name if "/" in name else name.replace(".", "/") + ".py")).exists() for name in listed)
    assert first_names(rows(text, "Study")) == sorted(path.stem for path in folder.glob("solvers/*.toml"))


@pytest.mark.slow
def test_the_site_builds_with_every_flag_and_loads_nothing_from_outside(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    entries = json.loads((tmp_path / "search/search_index.json").read_text())["docs"]
    found = {entry["title"]: entry["text"] for entry in entries}
    for name, flags in COMMANDS.items():
        assert [flag for flag in flags if flag.startswith("--") and flag not in found[f"routetune {name}"]] == []
    for path in [*tmp_path.rglob("*.html"), *tmp_path.rglob("*.css")]:
        assert not re.search(r"""(src=|<link[^>]*href=|url\(|@import )["']?(https?:)?//""", path.read_text()), path
