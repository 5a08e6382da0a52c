"""`routetune instances import`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from routetune_solver.errors import InputError

if TYPE_CHECKING:
    from routetune_solver.model import Instance

commands = typer.Typer()

_PERIODS_SHOWN = 8


@commands.command("import")
def import_tables(
    files: Annotated[
        list[Path] | None, typer.Argument(help="A workbook, CSV files, a folder of them, or one VRPLIB file.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE.json", help="The instance to write.")] = None,
    template: Annotated[
        Path | None, typer.Option(metavar="FILE.xlsx|DIR", help="Write tables to fill in, and import nothing.")
    ] = None,
    stops: Annotated[Path | None, typer.Option(help="The table of stops, whatever its name.")] = None,
    items: Annotated[Path | None, typer.Option(help="The table of items.")] = None,
    fleet: Annotated[Path | None, typer.Option(help="The table of the fleet.")] = None,
    periods: Annotated[Path | None, typer.Option(help="The table of traffic periods.")] = None,
    times: Annotated[list[Path] | None, typer.Option(help="Travel times; once, or once for each period.")] = None,
    name: Annotated[str | None, typer.Option(help="The instance's name. Default: that of --out.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The code page of the CSV files, such as cp1256.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar=".|,", help="The decimal mark of a number like 1,250.")] = None,
    rounding: Annotated[str | None, typer.Option(metavar="nearest|up|down|none", help="Of VRPLIB distances.")] = None,
) -> None:
    """Make an instance from your own tables of stops, items, fleet and traffic."""
    from routetune.cli.solve import check_outputs
    from routetune_solver.formats.instance_file import write_instance
    from routetune_solver.importing import import_instance, write_template

    inputs = [path for path in (*(files or ()), stops, items, fleet, periods, *(times or ())) if path]
    if template:
        if inputs or out:
            raise InputError("--template only writes tables to fill in. Import them with a second command.")
        print(f"Wrote {', '.join(map(str, write_template(template)))}.")
        print(f"Replace the example rows, then run: routetune instances import {template} --out FILE.json")
        return
    if inputs and not out:
        raise InputError("--out is missing. Name the instance to write, such as --out monday.json.")
    if out and out.suffix.lower() in (".csv", ".xlsx", ".vrp"):
        raise InputError(f"{out}: --out writes a JSON instance. Give it a name that ends in .json.")
    check_outputs([out], inputs=inputs)
    instance = import_instance(
        *(files or ()),
        stops=stops,
        items=items,
        fleet=fleet,
        periods=periods,
        times=times or (),
        name=name or (out.stem if out else None),
        encoding=encoding,
        decimal=decimal,
        rounding=rounding,
    )
    assert out is not None
    write_instance(instance, out)
    print(f"Wrote {out}.\n{_summary(instance)}")


def _summary(instance: "Instance") -> str:
    """What was understood, so that a wrong unit or a missed table shows at once."""
    from routetune_solver.formats.route_sheet import shown_time

    fleet, travel = instance.fleet, instance.travel
    items = [item for node in instance.nodes for item in node.items]
    weight = sum(node.demand for node in instance.nodes) / fleet.capacity / fleet.vehicles
    area = sum(item.width / fleet.width * item.length / fleet.length for item in items) / fleet.vehicles
    periods = [
        f"from {shown_time(instance, start)} " + (f"matrix {number}" if len(travel.matrices) > 1 else f"x{factor:g}")
        for number, (start, factor) in enumerate(
            zip((instance.start_time, *travel.period_ends), travel.factors, strict=True), 1
        )
    ]
    more = f", and {len(periods) - _PERIODS_SHOWN} more" if len(periods) > _PERIODS_SHOWN else ""
    source = instance.source.get("travel") or f"VRPLIB, rounding {instance.source.get('rounding')}"
    return (
        f"  Stops:   {instance.customer_count} customers, {len(items)} items; depot: {instance.stop_name(0)}\n"
        f"  Fleet:   {fleet.vehicles} vehicles, {weight:.0%} full by weight and {area:.0%} by floor area\n"
        f"  Travel:  from {source}; the longest trip takes {travel.matrices.max():.4g}\n"
        f"  Traffic: {', '.join(periods[:_PERIODS_SHOWN])}{more}"
    )
