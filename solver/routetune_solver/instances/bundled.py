"""The instances that ship with routetune, found by name from any folder."""

import os
from pathlib import Path

from routetune_solver.errors import InputError, suggest
from routetune_solver.formats.instance_file import read_instance
from routetune_solver.model import Instance

_PACKAGE = Path(__file__).resolve().parent.parent
_IN_WHEEL = _PACKAGE / "_bundled" / "instances"
FOLDER = _IN_WHEEL if _IN_WHEEL.is_dir() else _PACKAGE.parent.parent / "instances"


def bundled_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.json"))}


def bundled_names() -> list[str]:
    return list(bundled_paths())


def load_instance(source: str | Path) -> Instance:
    """Read an instance file, or else the bundled instance of that name."""
    path, name = Path(source), str(source)
    if name in bundled_names() and not path.is_file():
        return read_instance(bundled_paths()[name])
    if name == path.stem and not os.path.lexists(path):
        raise InputError(f"{name!r} is neither a file nor a bundled instance. {suggest(name, bundled_names())}")
    return read_instance(path)
