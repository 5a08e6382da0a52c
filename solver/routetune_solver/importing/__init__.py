"""Builds an instance from the user's own tables: CSV files or a workbook."""

from routetune_solver.importing.assembly import import_instance
from routetune_solver.importing.template import write_template

__all__ = ["import_instance", "write_template"]
