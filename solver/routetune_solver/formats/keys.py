"""Checks nested keys against a pydantic model, and words the first fault as one message."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from routetune_solver.errors import InputError, quoted, suggest

Model = TypeVar("Model", bound=BaseModel)

_WANTED = {
    "float_type": "a number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "list_type": "a list in [ ]",
    "dict_type": "a table of keys and values",
    "model_type": "a table of keys and values",
    "finite_number": "a finite number",
}


def validated(model: type[Model], data: Any, origin: object) -> Model:
    """`data` as a `model`, or an InputError naming `origin` (the file), the key, the value and the mend."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults = error.errors(include_url=False)
        # A mistyped key also makes the right one missing, and says more.
        fault = next((fault for fault in faults if fault["type"] == "extra_forbidden"), faults[0])
        raise InputError(f"{origin}: {_describe(fault, model, data)}") from None


def _describe(fault: ErrorDetails, model: type[BaseModel], data: Any) -> str:
    kind, steps, value = fault["type"], fault["loc"], fault["input"]
    if kind in ("extra_forbidden", "missing"):
        parent, key = _key_path(steps[:-1], data), str(steps[-1])
        place = f"{parent}: " if parent else ""
        if kind == "missing":
            return f"{place}the key {key!r} is missing. Add it."
        return f"{place}unknown key {quoted(key)}. {suggest(key, _known_keys(model, steps[:-1]))}"
    place = _key_path(steps, data) or "the content"
    if kind == "value_error":
        return f"{place}: {str(fault['ctx']['error']).rstrip('.')}."
    if kind == "literal_error" and isinstance(value, str):
        choices = fault["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{place}: unknown value {quoted(value)}. {suggest(value, choices)}"
    if kind in _WANTED:
        unquote = ", without quotes" if isinstance(value, str) and kind.startswith(("float", "int", "bool")) else ""
        return f"{place} is {quoted(value)}. It must be {_WANTED[kind]}{unquote}."
    return f"{place} is {quoted(value)}. {fault['msg'].replace('Input should', 'It must').rstrip('.')}."


def _key_path(steps: Sequence[str | int], data: Any) -> str:
    """Such as nodes[2].demand. Steps that are not in the data name members of a union, and are left out."""
    path = ""
    for step in steps:
        if isinstance(data, dict) and step in data:
            path, data = f"{path}.{step}", data[step]
        elif isinstance(data, list | tuple) and isinstance(step, int) and step < len(data):
            path, data = f"{path}[{step}]", data[step]
    return path.removeprefix(".")


def _known_keys(model: type[BaseModel], steps: Sequence[str | int]) -> list[str]:
    for step in steps:
        if field := model.model_fields.get(str(step)):
            model = next(_models_in(field.annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
