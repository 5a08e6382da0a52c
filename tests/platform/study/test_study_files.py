"""Study files are checked before anything starts, and each mistake gets one message."""

import json
import tomllib
from contextlib import suppress
from pathlib import Path

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routetune import InputError, init_study
from routetune.strategies.kinds import check_budget
from routetune.study.bundled import FOLDER
from routetune.study.loading import load_study
from routetune.study.schema import StudyKeys
from routetune.study.spellings import Spellings
from study_support import toy_study
from support import ROOT, routetune, shared

GOOD = """
name = "café tuning"
kind = "tune"
algorithm = "sa"
[instances]
train = ["train-0[12]"]
test = ["paper-01"]
[budget]
runs = 30
[space]
cooling_rate = { low = 0.8, high = 0.99 }
initial_temperature = { low = 1, high = 100, log = true }
[fixed]
max_rejections = 500
"""
SCHEMA = ROOT / "platform" / "routetune" / "study" / "study.schema.json"


def load_text(folder, text, encoding="utf-8"):
    (folder / "study.toml").write_bytes(text.encode(encoding))
    study = load_study(folder / "study.toml")
    check_budget(study)
    return study


def test_the_default_includes_fixed_values_and_types_follow_the_algorithm(tmp_path):
    study = load_text(tmp_path, GOOD)
    assert study.train == ("train-01", "train-02")
    assert study.default.params["cooling_rate"] == 0.9
    assert study.default.params["max_rejections"] == 500
    assert [dimension.integer for dimension in study.space.dimensions] == [False, False]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_file_as_windows_saves_it_is_the_same_study(tmp_path, encoding, line_end):
    saved = load_text(tmp_path, GOOD.replace("\n", line_end), encoding)
    assert (saved.name, saved.describe()) == ("café tuning", load_text(tmp_path, GOOD).describe())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"sa"', '"as"', ["algorithm", "'as'"]),
        ('"sa"', '"gals"', ["'ga-ls'"]),
        ("algorithm =", "algoritm =", ["algoritm", "'algorithm'"]),
        ("runs = 30", "runs = 0", ["budget.runs", "0"]),
        ("runs = 30", "", ["budget.runs"]),
        ("runs = 30", "runs = 30\nseconds = nan", ["budget.seconds", "nan"]),
        ("cooling_rate =", "coling_rate =", ["space.coling_rate", "'cooling_rate'"]),
        ("low = 0.8", "low = 0.999", ["space.cooling_rate", "empty"]),
        ("high = 0.99", "high = 1.5", ["space.cooling_rate", "1.5"]),
        ("high = 0.99", "high = 0.99, when = 'tempo > 1'", ["when", "'tempo'"]),
        ("high = 0.99", "high = 0.99, when = 'cooling_rate > 1'", ["circle"]),
        ("high = 0.99", "high = 0.99, when = 'open(\"x\")'", ["may use only"]),
        ("max_rejections = 500", "cooling_rate = 0.9", ["fixed", "also under [space]"]),
        ("max_rejections = 500", "max_rejections = 0.5", ["fixed", "whole number"]),
        ("train-0[12]", "data/*.json", ["instances.train", "matches no file"]),
        ("paper-01", "paper01", ["'paper-01'"]),
        ("café tuning", "../outside", ["name", "no path"]),
        ("café tuning", "/tmp/outside", ["name", "no path"]),
        ("café tuning", "mlflow.db", ["name", "reserved"]),
        ("[instances]", "array = 'L9'\n[instances]", ["array", "'taguchi'"]),
        ("[instances]", "forbidden = ['cooling_rate < 0.95']\n[instances]", ["default configuration is forbidden"]),
        ("[instances]", "starts = [{ cooling_rate = 0.5 }]\n[instances]", ["starts, entry 1", "0.5"]),
        ("[instances]", "references = { paper-1 = 3 }\n[instances]", ["references", "'paper-01'"]),
        ("[budget]", "[budget", ["TOML", "line 8"]),
    ],
)
def test_a_mistake_is_named_with_its_file_and_place(tmp_path, old, new, words):
    with pytest.raises(InputError) as caught:
        load_text(tmp_path, GOOD.replace(old, new))
    assert [word for word in ["study.toml", *words] if word not in str(caught.value)] == []


def test_the_command_exits_with_2_and_writes_nothing(tmp_path):
    (tmp_path / "bad.toml").write_text(GOOD.replace('"sa"', '"ssa"'))
    done = routetune("run", "bad.toml", cwd=tmp_path)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert [path.name for path in tmp_path.iterdir()] == ["bad.toml"]


def test_an_instance_in_both_train_and_test_is_a_warning(tmp_path):
    assert load_text(tmp_path, GOOD).warnings == ()
    assert "train-02: in both" in load_text(tmp_path, GOOD.replace("paper-01", "train-02")).warnings[0]


def test_the_studys_own_references_come_before_bundled_ones(tmp_path):
    (tmp_path / "costs.csv").write_text("Instance;Reference\npaper-01.json;300,5\nother;1\n")
    assert load_text(tmp_path, GOOD).instances["paper-01"].reference.value == pytest.approx(335.12)
    assert load_text(tmp_path, f'references = "costs.csv"\n{GOOD}').instances["paper-01"].reference.value == 300.5


def test_instance_files_of_the_same_name_are_told_apart(tmp_path):
    path = toy_study(tmp_path)
    (tmp_path / "test" / "train0.txt").write_text("5")
    assert {"train/train0.txt", "test/train0.txt", "train1"} <= set(load_study(path).instances)


def test_a_reference_that_fits_two_instances_is_refused(tmp_path):
    text = toy_study(tmp_path).read_text()
    (tmp_path / "test" / "train0.txt").write_text("5")
    with pytest.raises(InputError, match=r"'train0' may be 'train/train0.txt' or 'test/train0.txt'"):
        load_text(tmp_path, f"references = {{ train0 = 7 }}\n{text}")
    instances = load_text(tmp_path, f'references = {{ "train/train0.txt" = 7 }}\n{text}').instances
    assert (instances["train/train0.txt"].reference.value, instances["test/train0.txt"].reference) == (7, None)


@pytest.mark.parametrize(
    ("spelling", "meaning"),
    [("R1", "R1.json"), ("R1.json.gz", "R1.json"), ("L-2", "L-2.vrp"), ("uf-0.5", "uf-0.5"), ("uf-0", None)],
)
def test_a_table_may_leave_out_all_of_a_files_extensions(spelling, meaning):
    files = map(Path, ("R1.json.gz", "L-2.vrp.json", "uf-0.5.cnf"))
    assert Spellings({file.stem: file for file in files}).instance(spelling) == meaning


def test_a_mistyped_placeholder_is_refused(tmp_path):
    text = toy_study(tmp_path).read_text().replace('function = "toy:solve"', 'command = ["a", "{instanse}"]')
    with pytest.raises(InputError, match="Did you mean 'instance'"):
        load_text(tmp_path, text)


BUNDLED = sorted([*FOLDER.glob("*.toml"), *FOLDER.glob("examples/*/*.toml")])


@pytest.mark.parametrize("path", BUNDLED, ids=lambda path: path.stem)
def test_bundled_studies_load_by_name_and_meet_the_schema(path):
    assert load_study(path.stem).warnings == ()
    jsonschema.validate(tomllib.loads(path.read_text()), json.loads(SCHEMA.read_text()))


def test_the_shipped_schema_is_current():
    assert json.loads(SCHEMA.read_text()) == StudyKeys.model_json_schema()


@pytest.mark.parametrize("kind", ["tune", "taguchi", "benchmark", "own-solver"])
def test_init_writes_a_valid_study_and_overwrites_nothing(tmp_path, kind):
    toy_study(tmp_path)
    assert load_study(init_study(tmp_path / "mine.toml", kind=kind)).name == "mine"
    with pytest.raises(InputError, match="exists already"):
        init_study(tmp_path / "mine.toml", kind=kind)


@pytest.mark.parametrize("kind", ["tune", "taguchi", "benchmark"])
def test_the_outside_examples_load(kind):
    assert load_study(shared(f"examples/{kind}.toml")).kind == kind


ODD_VALUES = st.recursive(
    st.one_of(st.booleans(), st.integers(), st.floats(), st.text(max_size=5), st.sampled_from(["sa", "x > 1", "tune"])),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["low", "high", "choices", "x"]), inner)
    ),
    max_leaves=4,
)


def tables(value):
    if isinstance(value, dict | list) and value:
        yield value
        for inner in value.values() if isinstance(value, dict) else value:
            yield from tables(inner)


@pytest.mark.parametrize("template", sorted(FOLDER.glob("templates/*.toml")), ids=lambda path: path.stem)
@given(data=st.data())
def test_a_mutated_study_loads_or_raises_our_error(template, data):
    keys = tomllib.loads(template.read_text()) | {"instances": {"train": ["paper-01"]}}
    table = data.draw(st.sampled_from(list(tables(keys))))
    places = (
        [*table, *(StudyKeys.model_fields if table is keys else ())] if isinstance(table, dict) else range(len(table))
    )
    table[data.draw(st.sampled_from(places))] = data.draw(ODD_VALUES)
    with suppress(InputError):
        assert json.dumps(load_study(keys).describe(), allow_nan=False)


@given(start=st.integers(0, len(GOOD)), length=st.integers(0, 12), text=st.text(max_size=4))
def test_a_mutated_file_loads_or_raises_our_error(tmp_path_factory, start, length, text):
    with suppress(InputError):
        assert load_text(tmp_path_factory.getbasetemp(), GOOD[:start] + text + GOOD[start + length :]).kind == "tune"
