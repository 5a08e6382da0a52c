"""`routetune export-milp`."""

from pathlib import Path
from typing import Annotated

import typer

from routetune.cli.solve import InstanceArgument, check_outputs

commands = typer.Typer()


@commands.command("export-milp")
def export(
    source: InstanceArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write, ending in .lp or .mps.")],
    at_most: Annotated[bool | None, typer.Option(help="Vehicles may stay unused.")] = None,
) -> None:
    """Write the paper's mixed-integer model of an instance, for any solver."""
    from routetune_solver.exact.milp import export_milp
    from routetune_solver.instances.bundled import load_instance
    from routetune_solver.model import Variant

    instance = load_instance(source).with_variant(Variant(at_most=at_most))
    check_outputs([out], inputs=[Path(source)])
    print(export_milp(instance, out))
