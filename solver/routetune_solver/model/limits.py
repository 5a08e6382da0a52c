"""The largest input that is accepted. Readers check a count before they allocate for it."""

from routetune_solver.errors import InputError

CUSTOMERS = 5_000
VEHICLES = 5_000
ITEMS = 50_000
ITEMS_PER_CUSTOMER = 1_000
PERIODS = 1_440
MATRIX_CELLS = 26_000_000
"""Over all matrices: one matrix for the most customers fits."""
NUMBER = 1e12
"""So that no sum or product of an instance's numbers overflows."""
FILE_BYTES = 600_000_000
WORKBOOK_BYTES = 250_000_000
"""Unpacked."""
WORKBOOK_CELLS = 5_000_000
NESTING = 20


def check_count(count: int, limit: int, what: str, mend: str = "Split the problem.") -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}. {mend}")


def check_size(node_count: int, matrix_count: int = 1) -> None:
    check_count(node_count - 1, CUSTOMERS, "customers")
    check_count(matrix_count, PERIODS, "periods", "Merge some.")
    mend = "Use one matrix with a factor per period, or fewer periods."
    check_count(matrix_count * node_count**2, MATRIX_CELLS, "travel times", mend)
