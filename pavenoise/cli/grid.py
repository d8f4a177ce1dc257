"""Columns of text, set out in a given width."""

from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

GAP = "  "
# Text longer than this is a sentence, which goes under its row unless its column can be this wide.
PROSE = 32


@dataclass(frozen=True)
class Column:
    name: str
    cells: list[str]
    right: bool = False

    @cached_property
    def widest(self) -> int:
        return max(map(cell_len, self.cells), default=0)

    @cached_property
    def widest_word(self) -> int:
        return max((cell_len(word) for cell in set(self.cells) for word in cell.split()), default=0)

    @property
    def is_prose(self) -> bool:
        return self.widest > PROSE

    def width(self, *, squeezed: bool = False) -> int:
        """The least that it reads well in or, ``squeezed``, that breaks no word."""
        body = self.widest_word if squeezed else min(self.widest, PROSE)
        # A short key stays whole, and a long one takes three lines at most.
        least = len(self.name) if len(self.name) <= 9 - 2 * squeezed and self.name != "direction" else 3
        return next(w for w in range(max(body, least), 10_000) if _is_heading(self.heading(w), w))

    def heading(self, width: int) -> list[str]:
        if self.name == "direction" and width < len(self.name):
            return ["dir"]
        lines = [""]
        for part in self.name.replace("_", "_\n").split("\n"):
            if lines[-1] and cell_len(lines[-1] + part) > width:
                lines.append("")
            lines[-1] += part
        return lines


def _is_heading(lines: list[str], width: int) -> bool:
    return len(lines) <= 3 and max(map(cell_len, lines)) <= width


def wrapped(text: str, width: int, indent: str = "") -> list[str]:
    """Broken between words. ``indent`` starts each line after the first."""
    lines = [""]
    for word in text.split(" "):
        if lines[-1] and cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        elif lines[-1] or cell_len(word) > width:
            pieces = chop_cells(word, max(width - len(indent), 2))
            lines += [indent + piece for piece in pieces] if lines[-1] else pieces
        else:
            lines[-1] = word
    return [line for line in lines if line] or [""]


def needs(columns: list[Column], *, squeezed: bool = False) -> int:
    return sum(column.width(squeezed=squeezed) + len(GAP) for column in columns) - len(GAP)


def _widths(columns: list[Column], width: int) -> list[int]:
    """From the least, spare room goes to names, then to short headings, sentences and long headings."""
    widths = [column.width(squeezed=True) for column in columns]
    for wish in (
        lambda column: 0 if column.is_prose else column.widest,
        Column.width,
        lambda column: column.widest,
        lambda column: len(column.name),
    ):
        for at in sorted(range(len(columns)), key=lambda at: wish(columns[at]) - widths[at]):
            spare = width - sum(widths) - len(GAP) * (len(widths) - 1)
            more = max(wish(columns[at]) - widths[at], 0)
            widths[at] += more if more <= spare else spare * (columns[at].widest > widths[at])
    return widths


def grid(columns: list[Column], above: list[Column], beneath: list[Column], width: int) -> list[str]:
    sized = list(zip(columns, _widths(columns, width), strict=True))

    def line(texts: tuple[str, ...]) -> str:
        pads = [" " * (size - cell_len(text)) for text, (_, size) in zip(texts, sized, strict=True)]
        padded = zip(texts, pads, columns, strict=True)
        return GAP.join(pad + text if column.right else text + pad for text, pad, column in padded).rstrip()

    headings = zip_longest(*(column.heading(size)[::-1] for column, size in sized), fillvalue="")
    lines = [*map(line, list(headings)[::-1]), line(tuple("─" * size for _, size in sized))]
    for row in range(len(columns[0].cells)):
        if any(not row or each.cells[row] != each.cells[row - 1] for each in above):
            shared = [f"{each.name} {each.cells[row]}" for each in above if each.cells[row]]
            lines += [""] * bool(row) + wrapped(f"{', '.join(shared) or 'Others'}:", width, GAP)
        parts = (wrapped(each.cells[row], size, " " * (size > each.widest_word)) for each, size in sized)
        lines += map(line, zip_longest(*parts, fillvalue=""))
        for column in beneath:
            text = f"{column.name}: " * (len(beneath) > 1) + column.cells[row]
            lines += [f"    {part}" for part in wrapped(text, width - 4) if column.cells[row]]
    return lines


def records(columns: list[Column], width: int) -> list[str]:
    left = max((cell_len(column.name) for column in columns), default=0) + len(GAP)
    lines: list[str] = []
    for row in zip(*(column.cells for column in columns), strict=True):
        lines += [""] * bool(lines)
        for name, cell in ((column.name, cell) for column, cell in zip(columns, row, strict=True) if cell):
            if width - left >= min(cell_len(cell), PROSE):
                first, *rest = wrapped(cell, width - left)
                lines += [name + " " * (left - cell_len(name)) + first, *(" " * left + each for each in rest)]
            else:
                lines += [*wrapped(name, width), *(GAP + part for part in wrapped(cell, width - len(GAP)))]
    return lines
