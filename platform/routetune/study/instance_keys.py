"""Finds and loads the instances that a study names, with their references."""

import glob
import math
import os
import re
from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from routetune.study.definition import StudyInstance
from routetune.study.instance_lists import Found, from_words, read_list
from routetune.study.runs import Reference, digest
from routetune.study.schema import InstanceKeys
from routetune.study.solver import Solver
from routetune.study.solver_keys import file_hash, files_below, matching_files
from routetune.study.spellings import Spellings
from routetune_solver.errors import InputError, suggest
from routetune_solver.formats.instance_file import read_instance
from routetune_solver.formats.tables import read_table
from routetune_solver.instances.bundled import bundled_paths
from routetune_solver.instances.references import reference_for
from routetune_solver.model import Variant

LONGEST_NAME = 200
_LIKE_A_PATH = re.compile(r"[\w.+-]*/[\w./+-]*|[\w.+-]+\.[A-Za-z]\w{0,4}")


def find_role(keys: InstanceKeys, role: str, folder: Path, solvers: Sequence[Solver], *, are_ours: bool) -> list[Found]:
    """The training or test instances, in order. `are_ours` if they will be read as routing instances."""
    as_irace = all(solver.style == "irace" for solver in solvers)
    working = folder / (solvers[0].folder or "")
    entries, listing, below = (getattr(keys, role + key) for key in ("", "_list", "_folder"))
    if below and not listing:
        raise InputError(f'{role}_folder applies to {role}_list. For every file in it write {role} = "{below}/**".')
    if listing:
        start = folder / below if below else None
        entries = [*entries, *read_list(folder / listing, start, as_irace=as_irace, whole_lines=keys.whole_lines)]
    found: dict[object, Found] = {}
    for entry in entries:
        if isinstance(entry, str):
            paths = _find_files(entry, folder, are_ours=are_ours)
            batch = [Found(Path(os.path.normpath(path)) if as_irace else path) for path in paths]
            batch = [
                from_words([str(one.path)], folder, folder, as_irace=False) if one.path.is_dir() else one
                for one in batch
            ]
        else:
            one = from_words(entry, folder, working, as_irace=as_irace)
            if len(entry) > 1 and not all(solver.command for solver in solvers):
                raise InputError(f"{' '.join(entry)!r} has arguments, which only a command can be given.")
            if are_ours and len(entry) == 1:
                batch = list(map(Found, _find_files(entry[0], folder, are_ours=True)))
            else:
                while one.key in found:  # As in irace, a repeated line gives its instance more weight.
                    one = one._replace(repeat=one.repeat + 1)
                batch = [one]
        found |= {one.key: one for one in batch}
    return list(found.values())


def _find_files(pattern: str, folder: Path, *, are_ours: bool) -> list[Path]:
    """Files in the study's folder come before bundled names. A pattern that ends in `*/` matches folders."""
    files = matching_files(pattern, folder, folders=pattern.endswith("*/") and not are_ours)
    if are_ours and len(files) > 1:
        files = [path for path in files if path.suffix != ".sol"]  # They lie beside VRPLIB instances.
    bundled = bundled_paths()
    files = files or [path for name, path in bundled.items() if fnmatchcase(name, pattern)]
    if not files:
        is_name = not set(pattern) & set("/*.")
        hint = suggest(pattern, bundled) if is_name else "Paths are relative to the study file."
        if not are_ours and matching_files(pattern, folder, folders=True):
            hint = 'It matches a folder. Write "in/*" for the files in one, or "in/*/" for its folders as instances.'
        elif not are_ours and is_name:
            hint += f' A label goes in brackets of its own: [["{pattern}"]].'
        raise InputError(f"{pattern!r} matches no file in {folder} and no bundled instance. {hint}")
    return [path.absolute() for path in files]


def name_instances(instances: Sequence[Found]) -> dict[object, str]:
    """By key: the file's stem, or as much of the end of its path as tells it from the others, then its arguments."""
    unique = {one.path.resolve(): one for one in instances}
    names = {
        key: (one.path.name if one.is_label or one.path.is_dir() else one.path.stem) for key, one in unique.items()
    }
    length = 0
    while clashing := {name for name, count in Counter(names.values()).items() if count > 1}:
        length += 1
        names |= {key: "/".join(unique[key].path.parts[-length:]) for key, name in names.items() if name in clashing}
    uses = Counter(one.path.resolve() for one in instances)
    named: dict[object, str] = {}
    taken: Counter[str] = Counter()
    for one in instances:
        arguments = one.words[1:] if uses[one.path.resolve()] > 1 else ()
        name = " ".join([names[one.path.resolve()], *arguments])[:LONGEST_NAME]
        taken[name] += 1
        named[one.key] = name if taken[name] == 1 else f"{name} #{taken[name]}"
    return named


def missing_files(instances: Sequence[Found]) -> list[str]:
    """Labels that look like paths, and with which no file's name begins. They may be typing errors."""
    labels = [one for one in instances if one.is_label and _LIKE_A_PATH.fullmatch(one.words[0])]
    return [one.words[0] for one in labels if not glob.glob(f"{glob.escape(str(one.path))}*")]  # noqa: PTH207


def _content_hash(one: Found, folder: Path) -> str:
    """It does not depend on where the study's folder lies."""
    if not one.words or (len(one.words) == 1 and not one.is_label and one.path.is_file()):
        return file_hash(one.path)
    contents = [
        [
            (file.relative_to(path).as_posix(), file_hash(file))
            for file in (files_below(path) if path.is_dir() else [path])
        ]
        for _, path in one.paths
    ]
    words = [word.removeprefix(f"{os.path.normpath(folder)}/") for word in one.words[0 if one.is_label else 1 :]]
    return digest(words, contents)[:16]


def load_study_instance(
    one: Found, folder: Path, variant: Variant, given: float | None, *, is_ours: bool
) -> StudyInstance:
    path, reference = one.path, None if given is None else Reference(given, "study")
    listed: dict[str, Any] = {"listed": one.words, "listed_paths": dict(one.paths)}
    if not is_ours:
        return StudyInstance(path, _content_hash(one, folder), reference=reference, **listed)
    problem = read_instance(path)
    if reference is None and (known := reference_for(problem.with_variant(variant))):
        reference = Reference(known.cost, known.kind)
    return StudyInstance(path, problem.content_hash, problem, reference, **listed)


def given_references(given: Any, folder: Path, names: dict[str, Path]) -> dict[str, float]:
    """The study's own reference costs, by the names of its instances. A file may also list other instances."""
    if given is None:
        return {}
    if not isinstance(given, str | dict):
        raise InputError(f"it must be a table of instance = cost, or the name of a file, not {given!r}.")
    costs = _read_references(folder / given) if isinstance(given, str) else given
    spellings, found = Spellings(names), {}
    for spelling, cost in costs.items():
        name = spellings.instance(spelling)
        if isinstance(given, dict) and name is None:
            raise InputError(f"the study has no instance {spelling!r}. {suggest(spelling, names)}")
        if isinstance(cost, bool) or not isinstance(cost, int | float) or not abs(cost) < 1e100 or math.isnan(cost):
            raise InputError(f"the cost of {spelling!r} must be a finite number, not {cost!r}.")
        if name is not None:
            found[name] = float(cost)
    if costs and not found:
        raise InputError(f"{given} lists none of the study's instances, such as {next(iter(names))!r}.")
    return found


def _read_references(path: Path) -> dict[str, float]:
    costs: dict[str, float] = {}
    for row in read_table(path, columns=["instance", "reference"]):
        if row.text("instance") in costs:
            raise row.fault(f"{row.text('instance')!r} is listed twice. Remove one row.")
        if not row.is_empty("reference"):
            costs[row.text("instance")] = row.number("reference")
    return costs
