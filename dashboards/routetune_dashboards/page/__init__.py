"""The toolkit of every page: blocks of plain data, rendered to one HTML file that opens offline.

Every string given to a block is text. It is escaped here, once, for HTML, Plotly, LaTeX and spreadsheets.
"""

from routetune_dashboards.page.blocks import Block, Code, Details, Drawing, Facts, Grid, Note, Page, Section, Text
from routetune_dashboards.page.charts import GREY, INK, PALETTE, Chart, colour, reference_line, series_style
from routetune_dashboards.page.rendering import write_page
from routetune_dashboards.page.tables import Cell, Column, Table, format_number

__all__ = [
    "GREY",
    "INK",
    "PALETTE",
    "Block",
    "Cell",
    "Chart",
    "Code",
    "Column",
    "Details",
    "Drawing",
    "Facts",
    "Grid",
    "Note",
    "Page",
    "Section",
    "Table",
    "Text",
    "colour",
    "format_number",
    "reference_line",
    "series_style",
    "write_page",
]
