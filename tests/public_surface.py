"""Everything that users' programs may rely on, a line each. `python tests/public_surface.py` prints it."""

import dataclasses
import inspect
import json

import typer.main

import routetune
import routetune.taguchi
from routetune.cli import app
from routetune.workspace.record import COLUMNS
from routetune_solver.registry import ALGORITHMS, get_algorithm
from support import ROOT


def _python(module):
    for name in module.__all__:
        thing, place = getattr(module, name), f"python {module.__name__}.{name}"
        yield place
        if inspect.isclass(thing):
            yield from (f"{place}.{member}" for member in vars(thing) if not member.startswith("_"))
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            for position, argument in enumerate(inspect.signature(thing).parameters.values()):
                yield f"{place}({argument.name})"
                if argument.kind != argument.KEYWORD_ONLY:
                    yield f"{place}({argument.name}) is argument {position}"
                if argument.default is not argument.empty:
                    yield f"{place}({argument.name}) is optional"


def _commands(command, place):
    yield place
    options = [parameter for parameter in command.params if parameter.param_type_name == "option"]
    yield from (f"{place} {flag}" for option in options for flag in (*option.opts, *option.secondary_opts))
    for name, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{place} {name}")


def _study_keys(schema, definitions, place):
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    yield from (f"{place} = {value}" for value in schema.get("enum", ()))
    for inner in (*schema.get("anyOf", ()), schema.get("items"), schema.get("additionalProperties")):
        if isinstance(inner, dict):
            yield from _study_keys(inner, definitions, place)
    for key, inner in schema.get("properties", {}).items():
        yield f"{place} {key}"
        yield from _study_keys(inner, definitions, f"{place} {key}")


def public_surface():
    schema = json.loads((ROOT / "platform/routetune/study/study.schema.json").read_text())
    return {
        *_python(routetune),
        *_python(routetune.taguchi),
        *_commands(typer.main.get_command(app), "command routetune"),
        *_study_keys(schema, schema["$defs"], "study"),
        *(f"algorithm {name}" for name in ALGORITHMS),
        *(f"algorithm {name} {each.name}" for name in ALGORITHMS for each in get_algorithm(name).parameters),
        *(f"runs.csv {column}" for column in COLUMNS),
    }


if __name__ == "__main__":
    print(*sorted(public_surface()), sep="\n")
