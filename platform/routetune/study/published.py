"""What a benchmark's table shows beside its runs: published results, and groups of instances."""

from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from routetune.study.definition import Study
from routetune.study.spellings import Spellings
from routetune_solver.errors import InputError, located, quoted
from routetune_solver.formats.tables import read_table

ALL_INSTANCES = "All"
FIGURES = ("best", "mean", "seconds")
_ALIASES = {
    "contender": ("solver", "algorithm", "method"),
    "mean": ("average", "avg", "cost"),
    "seconds": ("time", "runtime"),
}


def read_published(study: Study) -> dict[str, dict[str, dict[str, float | None]]]:
    """By contender and instance, the FIGURES. Rows of other instances are passed over."""
    if study.keys.published is None:
        return {}
    with located("published"):
        return _read(study, study.folder / study.keys.published)


def _read(study: Study, path: Path) -> dict[str, Any]:
    table = read_table(path, columns=["contender", "instance"], aliases=_ALIASES)
    if not (table.has("best") or table.has("mean")):
        raise InputError(f"{path} needs a column `best` or `mean`, of costs.")
    spellings = Spellings({name: instance.path for name, instance in study.instances.items()})
    found: dict[str, Any] = {}
    for row in table:
        contender, instance = row.text("contender"), spellings.instance(row.text("instance"))
        if not contender or contender in (each.name for each in study.contenders):
            raise row.fault(
                f"{quoted(contender)} is empty or names a contender that runs here. Rename it.", "contender"
            )
        if instance in found.get(contender, {}):
            raise row.fault(f"{quoted(contender)} on {quoted(instance)} is listed twice. Remove one row.")
        figures = {key: row.number(key) if table.has(key) and not row.is_empty(key) else None for key in FIGURES}
        if instance is not None:
            found.setdefault(contender, {})[instance] = figures
    if not found:
        raise InputError(f"{path} lists none of the study's instances, such as {next(iter(study.instances))!r}.")
    return found


def instance_groups(study: Study) -> dict[str, list[str]]:
    """Those of `[groups]`, or else the instances' folders if there are several. The last group has all."""
    groups: dict[str, list[str]] = {}
    for group, patterns in study.keys.groups.items():
        if group == ALL_INSTANCES:
            raise InputError(f"groups: {group!r} is the group of all instances, which is always there. Rename it.")
        groups[group] = [name for name in study.instances if any(fnmatchcase(name, p) or name == p for p in patterns)]
        if not groups[group]:
            example = next(iter(study.instances))
            raise InputError(f"groups: {quoted(group)} matches no instance. They have names such as {example!r}.")
    if not groups:
        for name, instance in study.instances.items():
            groups.setdefault(instance.path.parent.name, []).append(name)
        groups = groups if 1 < len(groups) < len(study.instances) else {}
    return groups | {ALL_INSTANCES: list(study.instances)}
