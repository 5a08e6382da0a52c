"""What a page is made of. Each kind of block is drawn by the macro of its name in assets/blocks.html."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from routetune_dashboards.page.charts import Chart
from routetune_dashboards.page.tables import Table, Tone


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Note:
    """A paragraph that must not be missed."""

    text: str
    tone: Tone = "warning"


@dataclass(frozen=True)
class Code:
    """Text to paste, with a button that copies it."""

    title: str
    text: str


@dataclass(frozen=True)
class Facts:
    """Names and values: a row of large figures, or a plain list if `compact`."""

    values: Mapping[str, str]
    compact: bool = False


@dataclass(frozen=True)
class Drawing:
    """Markup from one of this package's templates, which has escaped it."""

    title: str
    markup: Markup
    caption: str = ""


@dataclass(frozen=True)
class Grid:
    """Blocks side by side, as far as the window allows."""

    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Details:
    """Blocks folded away under a title. Their charts are drawn when the reader opens it."""

    title: str
    blocks: Sequence["Block"]
    open: bool = False


Block = Text | Note | Code | Facts | Drawing | Grid | Details | Chart | Table


@dataclass(frozen=True)
class Section:
    """A section without blocks is left out."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True, kw_only=True)
class Page:
    title: str
    kind: str
    """What sort of page this is, shown above the title."""
    answer: str
    """The finding, in a sentence or two."""
    sections: Sequence[Section]
    summary: Sequence[Block] = ()
    """Blocks that stand right under the answer."""
