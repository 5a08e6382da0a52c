"""Reads irace's `parameters.txt`: lines of `name "switch" type (domain) | condition`."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from routetune_solver.errors import InputError
from routetune_solver.formats.text import read_text
from routetune_solver.parameters import Params, Value

_QUOTED = r""""[^"]*"|'[^']*'"""
_LINE = re.compile(
    rf"""(?P<name>[\w.]+)\s+(?P<switch>{_QUOTED})\s+(?P<type>[cior])(?P<log>\s*,\s*log)?\s*"""
    rf"""\((?P<domain>(?:{_QUOTED}|[^()"'])*)\)\s*(?:\|(?P<condition>.*))?"""
)
_R_TOKEN = re.compile(rf"{_QUOTED}|%in%|&&?|\|\|?|!=?|\bc\s*\(|[()]|[A-Za-z_][\w.]*|\d[\w.]*")
_PYTHON_FOR_R = {
    "%in%": " in ",
    "&": " and ",
    "&&": " and ",
    "|": " or ",
    "||": " or ",
    "!": " not ",
    "TRUE": "true",
    "FALSE": "false",
    "as.numeric": "",
    "as.integer": "",
}


@dataclass
class IraceSpace:
    """`space` has the shape of a study file's [space] table. A parameter with a single value is `fixed`."""

    space: dict[str, dict[str, Any]] = field(default_factory=dict)
    fixed: Params = field(default_factory=dict)
    forbidden: list[str] = field(default_factory=list)
    switches: dict[str, str] = field(default_factory=dict)


def read_parameters(path: Path) -> IraceSpace:
    found = IraceSpace()
    section = ""
    for number, raw in enumerate(read_text(path).splitlines(), 1):
        line = re.sub(rf"({_QUOTED})|#.*", lambda match: match[1] or "", raw).strip()
        if line in ("[forbidden]", "[global]"):
            section = line
        elif line and section == "[forbidden]":
            found.forbidden.append(_translate(line))
        elif line and not section:
            try:
                _add_parameter(found, line)
            except InputError as error:
                raise InputError(f"{path}, line {number}: {error}") from None
    if not found.space:
        raise InputError(f"{path}: it has no parameter to tune.")
    return found


def _add_parameter(found: IraceSpace, line: str) -> None:
    match = _LINE.fullmatch(line)
    if not match:
        raise InputError(f'cannot read {line!r}. Expected: name "switch" type (values) | condition')
    name = match["name"].replace(".", "_")
    if name in found.switches:
        raise InputError(f"the parameter {name!r} appears twice.")
    found.switches[name] = match["switch"][1:-1]
    values = [_typed(word.strip()) for word in re.findall(rf"""\s*({_QUOTED}|[^,\s][^,]*)""", match["domain"])]
    entry: dict[str, Any] = {"when": _translate(match["condition"])} if match["condition"] else {}
    if match["type"] in "ir":
        try:
            low, high = map(float, values)
        except ValueError:
            raise InputError(
                f"{name} needs two numbers as its range, not ({match['domain']}). "
                "For a bound that depends on another parameter, widen the range and add a forbidden rule."
            ) from None
        found.space[name] = entry | {
            "low": low,
            "high": high,
            "integer": match["type"] == "i",
            "log": bool(match["log"]),
        }
    elif len(values) == 1 and not entry:
        found.fixed[name] = values[0]
    else:
        found.space[name] = entry | {"choices": values}


def _typed(word: str) -> Value:
    """A number or switch where it would be written back exactly as it stands, and else text."""
    word = word[1:-1] if re.fullmatch(_QUOTED, word) else word
    if word in ("true", "false"):
        return word == "true"
    if re.fullmatch(r"-?\d{1,15}(\.\d+)?", word):
        number = float(word) if "." in word else int(word)
        return number if str(number) == word else word
    return word


def _translate(condition: str) -> str:
    """An R condition in the syntax of study files."""
    closers: list[str] = []

    def replace(match: re.Match[str]) -> str:
        token = match[0]
        if token[0] in "\"'" or token[0].isdigit():
            return token
        if token.endswith("("):
            closers.append(")" if token == "(" else "]")
            return "(" if token == "(" else "["
        if token == ")":
            return closers.pop() if closers else token
        return _PYTHON_FOR_R.get(token, token.replace(".", "_"))

    return _R_TOKEN.sub(replace, condition).strip()
