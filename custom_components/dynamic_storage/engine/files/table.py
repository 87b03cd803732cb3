"""From a file's bytes to its header and cells."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from .names import role_of
from .options import FileError

# Ten years of 5-minute rows with every column are about 75 MB.
MAX_BYTES = 300_000_000
TITLE_ROWS = 100
DELIMITERS = ",;\t|"

DATED = re.compile(r"\d[-/.]\d\d?[-/.]\d|\d:\d\d|\d{8}T\d|^\d{10}(\d{3})?$")
_NUMBER = re.compile(r"\W*\d")
_REMARK = re.compile(r"#|```|(totals?|totaal|sum|summe|gesamt\w*|average|mean)\b", re.IGNORECASE)
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@dataclass(frozen=True)
class Column:
    """The cells under one header, each with its row in the file."""

    file: str
    name: str
    cells: list[str]
    rows: list[int]

    def error(self, index: int, cause: str) -> FileError:
        """Return the error for one cell."""
        return FileError(f"{self.place(index)}: {self.cells[index][:60]!r} {cause}")

    def place(self, index: int) -> str:
        """Return where a cell is."""
        return f"{self.file}, row {self.rows[index]}, column {self.name!r}"

    def take(self, indices: list[int]) -> Column:
        """Return some of the cells."""
        cells, rows = [self.cells[at] for at in indices], [self.rows[at] for at in indices]
        return Column(self.file, self.name, cells, rows)


class Table:
    """A CSV file in any usual encoding and delimiter, with its header found."""

    def __init__(self, path: Path) -> None:
        self.file = str(path)
        self._content = _read(path)
        self._encoding = _encoding(self._content)
        tops = {delimiter: self._top(delimiter) for delimiter in DELIMITERS}
        headers = [
            (_header_rank(top, at), delimiter, at)
            for delimiter, top in tops.items()
            for at, (_, cells) in enumerate(top)
            if len(cells) > 1 and not any(map(DATED.search, cells))
        ]
        if not headers:
            raise FileError(
                f"{path}: found no header row that names the columns, such as start,price,load_kwh"
            )
        _, self.delimiter, at = max(headers, key=lambda header: header[0])
        (self._last_header_row, self._header), *below = tops[self.delimiter][at:]
        self.names = self._header
        if len(below) > 1 and not any(map(_is_data, below[0][1])):
            self._last_header_row, units = below.pop(0)
            units += [""] * len(self.names)
            self.names = [f"{name} {units[at]}".strip() for at, name in enumerate(self.names)]
        if not below:
            raise FileError(f"{path}: there are no rows below the header")
        width = len(self.names)
        self.samples = [(cells + [""] * width)[:width] for _, cells in below]

    def lacks_numbers(self, position: int) -> bool:
        """Return whether a column's first cells are all empty or text."""
        return not any(_NUMBER.match(cells[position]) for cells in self.samples)

    def columns(self, positions: Iterable[int]) -> dict[int, Column]:
        """Return these columns, without empty rows, totals and repeats of the header."""
        rows: list[int] = []
        columns = {at: Column(self.file, self.names[at], [], rows) for at in positions}
        width = len(self.names)
        # Most values recur, and keeping one copy of each saves a third of a long file's memory.
        texts: dict[str, str] = {}
        for row, cells in self._rows(self.delimiter):
            if row <= self._last_header_row or cells == self._header or _is_remark(cells):
                continue
            if any(cells[width:]):
                raise FileError(
                    f"{self.file}, row {row}: {len(cells)} cells under {width} headers; "
                    f"a value that contains {self.delimiter!r} needs quotes"
                )
            cells += [""] * (width - len(cells))
            rows.append(row)
            for at, column in columns.items():
                column.cells.append(texts.setdefault(cells[at], cells[at]))
        if not rows:
            raise FileError(f"{self.file}: there are no rows below the header")
        return columns

    def _top(self, delimiter: str) -> list[tuple[int, list[str]]]:
        return list(islice(self._rows(delimiter), TITLE_ROWS))

    def _rows(self, delimiter: str) -> Iterator[tuple[int, list[str]]]:
        """Yield each row that is not empty, with the line that it starts on."""
        text = io.TextIOWrapper(io.BytesIO(self._content), self._encoding, "replace", newline="")
        reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
        row = 1
        try:
            for raw in reader:
                if any(cells := [cell.strip() for cell in raw]):
                    yield row, cells
                row = reader.line_num + 1
        except csv.Error as error:
            raise FileError(f"{self.file}, row {row}: not CSV, or an open quote: {error}") from None


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe has no size, so the read is bounded as well.
            too_large = path.stat().st_size > MAX_BYTES
            content = b"" if too_large else file.read(MAX_BYTES + 1)
    except OSError as error:
        raise FileError(f"{path}: cannot be read: {error.strerror}") from None
    if too_large or len(content) > MAX_BYTES:
        raise FileError(f"{path}: larger than the limit of {MAX_BYTES / 1e6:g} MB")
    if not content.strip():
        raise FileError(f"{path}: the file is empty")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")):
        raise FileError(f"{path}: a workbook, archive or PDF; unpack it or save it as CSV")
    return content


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    if 0 in content[:2]:
        return "utf-16-le" if content[0] else "utf-16-be"
    try:
        content.decode()
    except UnicodeDecodeError:
        # Code pages agree on digits and delimiters, so the wrong one can only garble a name.
        return "cp1252"
    return "utf-8"


def _header_rank(top: list[tuple[int, list[str]]], at: int) -> tuple[int, ...]:
    """Rank a row as the header: above dated rows, with known names, wide, right above them."""
    cells = top[at][1]
    dated = [any(map(DATED.search, row)) for _, row in top[at + 1 : at + 4]]
    known = {role_of(cell[:200]) for cell in cells[:200]} - {None}
    # Where no row has a date, a row of values must not pass for the header.
    plausible = any(dated) or not any(map(_is_data, cells))
    return any(dated), plausible, len(known), sum(map(bool, cells)), any(dated[:1])


def _is_data(cell: str) -> bool:
    return bool(_NUMBER.match(cell) or DATED.search(cell))


def _is_remark(cells: list[str]) -> bool:
    """Return whether a row is a comment or a total."""
    if not _REMARK.match(cells[0]):
        return False
    return cells[0].startswith("#") or not any(map(DATED.search, cells))
