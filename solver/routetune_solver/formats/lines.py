"""Lines of numbers, as the literature's text formats have them."""

from typing import NamedTuple

from routetune_solver.errors import InputError, quoted
from routetune_solver.model.validation import check_amount


class Line(NamedTuple):
    number: int
    text: str

    def fault(self, problem: str) -> InputError:
        return InputError(f"line {self.number}: {problem}")

    def numbers(self, what: str, count: int | None = None) -> list[float]:
        """All its words, which `what` describes, as finite numbers."""
        words = self.text.split()
        if count is not None and len(words) != count:
            raise self.fault(f"it should hold {what}, but is {quoted(self.text)}. Is the file cut off or damaged?")
        return [self.value(word, what) for word in words]

    def value(self, word: str, what: str) -> float:
        try:
            value = float(word.replace("_", "?"))
        except ValueError:
            raise self.fault(f"{quoted(word)} is not a number. The line should hold {what}.") from None
        check_amount(value, f"line {self.number}: a number", signed=True)
        return value

    def whole(self, word: str, what: str) -> int:
        value = self.value(word, what)
        if value < 0 or value % 1:
            raise self.fault(f"{what} is {quoted(word)}. It must be a whole number, 0 or more.")
        return int(value)


def filled_lines(text: str) -> list[Line]:
    return [Line(number, line) for number, raw in enumerate(text.split("\n"), 1) if (line := raw.strip())]
