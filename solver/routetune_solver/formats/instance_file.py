"""Instance files of every format, told apart by content."""

import re
from pathlib import Path

from routetune_solver.errors import InputError, located
from routetune_solver.formats.instance_json import instance_from_json, instance_to_json
from routetune_solver.formats.json_text import json_text, parse_json
from routetune_solver.formats.text import read_text
from routetune_solver.formats.two_l_cvrp import is_2l_cvrp, parse_2l_cvrp
from routetune_solver.formats.writing import write_text
from routetune_solver.model import Instance
from routetune_solver.model.validation import validate_for_any_variant

__all__ = ["instance_from_json", "instance_to_json", "read_instance", "write_instance"]


def read_instance(path: str | Path) -> Instance:
    """Read a routetune JSON, 2L-CVRP or VRPLIB file. Raises InputError for any fault that no variant mends."""
    file, text = Path(path), read_text(path)
    if re.match(r"\s*[{\[]", text):
        with located(path):
            data = parse_json(text)
        del text  # It is as large as the matrix.
        return instance_from_json(data, origin=str(path), default_name=file.stem)
    with located(path):
        if is_2l_cvrp(text):
            instance = parse_2l_cvrp(text, file)
        else:
            raise InputError(
                "it is not a routetune JSON, 2L-CVRP or VRPLIB instance. For tables, use `routetune instances import`."
            )
    validate_for_any_variant(instance)
    return instance


def write_instance(instance: Instance, path: str | Path) -> None:
    write_text(path, json_text(instance_to_json(instance)))
