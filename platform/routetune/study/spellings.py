"""How a user's table of costs may call a study's instances."""

import re
from collections.abc import Mapping
from pathlib import Path

from routetune_solver.errors import InputError

# Only known ones, as a dot may be part of the name: "uf250-0.5.cnf".
_EXTENSIONS = re.compile(r"(\.(vrp|json|txt|cnf|mps|lp|tsp|gz|bz2|xz))+$", re.IGNORECASE)


class Spellings:
    """An instance's name in the study, or its file's name with or without the extensions."""

    def __init__(self, paths: Mapping[str, Path]) -> None:
        self._meanings: dict[str, list[str]] = {}
        for name, path in paths.items():
            for spelling in {path.name, path.stem, _EXTENSIONS.sub("", path.name)}:
                self._meanings.setdefault(spelling, []).append(name)
        self._meanings |= {name: [name] for name in paths}

    def instance(self, spelling: str) -> str | None:
        names = self._meanings.get(spelling, [])
        if len(names) > 1:
            raise InputError(f"{spelling!r} may be {names[0]!r} or {names[1]!r}. Write one of those.")
        return names[0] if names else None
