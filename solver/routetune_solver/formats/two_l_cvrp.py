"""The text format of the 2L-CVRP benchmark (Iori et al. 2007, Gendreau et al. 2008).

Read as the literature does: unrounded Euclidean times, one period, no service, at most K vehicles.
"""

import hashlib
import re
from collections.abc import Iterator
from pathlib import Path

from routetune_solver.errors import InputError
from routetune_solver.formats.lines import Line, filled_lines
from routetune_solver.model import Fleet, Instance, Item, Node, Travel, limits
from routetune_solver.model.distances import euclidean


def is_2l_cvrp(text: str) -> bool:
    return re.search(r"\A\s*instance\s*:|^[ \t]*\d+[ \t-]+number of customers", text[:2000], re.I | re.M) is not None


def fingerprint(text: str) -> str:
    """Recognises a published file whatever its name, spacing and line ends."""
    return hashlib.sha256(" ".join(text.split()).encode(errors="replace")).hexdigest()[:16]


def parse_2l_cvrp(text: str, file: Path) -> Instance:
    lines = iter(filled_lines(text)[2:])
    customers, vehicles, item_count = (
        _count(lines, f"the number of {of}") for of in ("customers", "vehicles", "items")
    )
    limits.check_size(customers + 1)
    limits.check_count(item_count, limits.ITEMS, "items")
    _take(lines, "the vehicles' caption")
    capacity, length, width = _take(lines, "the vehicles' sizes").numbers("a capacity, a length and a width", 3)
    places = [line.numbers("an id, x, y and a demand", 4)[1:] for line in _node_lines(lines, customers, "position")]
    items = [_items(line) for line in _node_lines(lines, customers, "items")]
    if extra := next(lines, None):
        raise extra.fault(f"there is more after the last of {customers} customers. Mend their number at the top.")
    if (listed := sum(map(len, items))) != item_count:
        raise InputError(f"the top of the file announces {item_count} items, but {listed} are listed. Mend one.")
    return Instance(
        name=file.stem,
        fleet=Fleet(vehicles, capacity, width, length),
        nodes=tuple(Node(x, y, demand, items=goods) for (x, y, demand), goods in zip(places, items, strict=True)),
        travel=Travel(euclidean([place[:2] for place in places])[None]),
        source={"format": "2l-cvrp", "fingerprint": fingerprint(text)},
        origin=str(file),
    )


def _take(lines: Iterator[Line], what: str) -> Line:
    line = next(lines, None)
    if line is None:
        raise InputError(f"the file ends before {what}. It is cut off (truncated): copy it again.")
    return line


def _count(lines: Iterator[Line], what: str) -> int:
    line = _take(lines, what)
    return line.whole(line.text.split()[0], what)


def _node_lines(lines: Iterator[Line], customers: int, what: str) -> Iterator[Line]:
    caption = _take(lines, f"the nodes' {what}")
    if caption.text[0].isdigit():
        raise caption.fault(f"a caption should stand here. Are there more customers than the {customers} announced?")
    for node in range(customers + 1):
        line = _take(lines, f"node {node}'s {what}")
        if (found := line.whole(line.text.split()[0], f"node {node}'s id")) != node:
            raise line.fault(f"the id is {found}, not {node}. List each node once, in order from 0.")
        yield line


def _items(line: Line) -> tuple[Item, ...]:
    _, *numbers = line.numbers("an id, a count, and each item's length and width")
    if not numbers or len(numbers) != 1 + 2 * numbers[0]:
        raise line.fault("the count of items does not match the sizes after it. Is the file cut off (truncated)?")
    return tuple(Item(width, length) for length, width in zip(numbers[1::2], numbers[2::2], strict=True))
