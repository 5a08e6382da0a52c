"""A table as CSV, as an Excel workbook and as LaTeX. In each, text stays text."""

import io
import math
import re
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from routetune_dashboards.page.tables import Table, format_number, is_number
from routetune_solver.formats.writing import csv_text

_BETWEEN_HYPHENS = re.compile("(?<=-)(?=-)")
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\textquotedbl{}",
        "`": r"\textasciigrave{}",
        # At the start of a row these would be read as arguments of the line break before it.
        "[": "{[}",
        "*": "{*}",
        "\n": " ",
        "\r": " ",
        "–": "--",
        "−": "$-$",
        "∞": r"$\infty$",
        "≤": r"$\leq$",
        "≥": r"$\geq$",
    }
)


def _values(table: Table) -> list[list[Any]]:
    """The header and the rows: finite numbers unrounded, and all else as text."""

    def exported(value: Any) -> Any:
        return value if value is None or (is_number(value) and math.isfinite(value)) else format_number(value)

    return [[column.name for column in table.header], *([exported(cell.value) for cell in row] for row in table.cells)]


def to_csv(table: Table) -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    return csv_text(_values(table))


def to_xlsx(table: Table) -> bytes:
    workbook = Workbook()
    sheet = workbook.worksheets[0]
    for row_number, row in enumerate(_values(table), 1):
        for column_number, value in enumerate(row, 1):
            if isinstance(value, str):
                sheet.cell(row_number, column_number, ILLEGAL_CHARACTERS_RE.sub(" ", value)).data_type = "s"
            else:
                sheet.cell(row_number, column_number, value)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def to_latex(table: Table) -> str:
    def line(texts: list[str]) -> str:
        return " & ".join(texts) + r" \\"

    def entry(text: str, bold: bool = False) -> str:
        escaped = "{}".join(part.translate(_LATEX) for part in _BETWEEN_HYPHENS.split(text))
        return rf"\textbf{{{escaped}}}" if bold else escaped

    body = [
        line([entry(text, cell.tone == "good") for text, cell in zip(texts, cells, strict=True)])
        for texts, cells in zip(table.texts, table.cells, strict=True)
    ]
    alignment = "".join("r" if numeric else "l" for numeric in table.numeric)
    lines = [
        r"% Needs \usepackage{booktabs} and \usepackage[T1]{fontenc}.",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        line([entry(column.name) for column in table.header]),
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"
