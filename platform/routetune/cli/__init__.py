"""The `routetune` command. Command modules import heavy libraries inside their functions, to keep `--help` quick."""

import sys
from importlib import import_module
from importlib.util import find_spec

import typer

from routetune_solver.errors import InputError

app = typer.Typer(
    help="Tune and benchmark routing metaheuristics.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

for _module in ("studies", "report", "reproduce", "solve", "instances", "taguchi"):
    if find_spec(f"{__name__}.{_module}"):
        app.add_typer(import_module(f"{__name__}.{_module}").commands)


def main() -> None:
    try:
        app()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
