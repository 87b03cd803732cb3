"""From a file's bytes to rows of cells."""

from __future__ import annotations

import codecs
import csv
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from .options import FileError

# Ten years of 5-minute rows with every column are about 75 MB.
MAX_BYTES = 300_000_000
MAX_LINE = 1_000_000
MAX_COLUMNS = 20_000
TITLE_ROWS = 100
DELIMITERS = ",;\t|"
ZIP = b"PK\x03\x04"

_BLOCK = 1 << 18
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Sheet:
    """A text file, or one sheet of a workbook."""

    file: str
    rows: Callable[[str], Iterator[Row]]
    """Yields each row that is not empty, with its number, given the delimiter."""
    delimiters: str = DELIMITERS
    title: str = ""

    @cached_property
    def tops(self) -> dict[str, list[Row]]:
        """The first rows under each delimiter."""
        tops: dict[str, list[Row]] = {delimiter: [] for delimiter in self.delimiters}
        for delimiter, top in tops.items():
            # A fault under the right delimiter is met again when all rows are read.
            with suppress(_NotCsvError):
                top.extend(islice(self.rows(delimiter), TITLE_ROWS))
        return tops


class _NotCsvError(FileError):
    """Text that one delimiter does not cut into cells."""


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """Open a file that is within the limit, so that it can be read more than once."""
    try:
        with path.open("rb") as file:
            content = file if file.seekable() else _copy(file)
            if content.seek(0, io.SEEK_END) > MAX_BYTES:
                raise FileError(f"{path}: larger than the limit of {MAX_BYTES / 1e6:g} MB")
            content.seek(0)
            yield content
    except OSError as error:
        raise FileError(f"{path}: cannot be read: {error.strerror}") from None


def _copy(pipe: BinaryIO) -> BinaryIO:
    copy = io.BytesIO()
    while copy.tell() <= MAX_BYTES and (block := pipe.read(_BLOCK)):
        copy.write(block)
    return copy


def text_sheet(file: str, content: BinaryIO) -> Sheet:
    """Return a CSV file in any usual encoding."""
    content.seek(0)
    head = content.read(_BLOCK)
    if not head.strip() and len(head) < _BLOCK:
        raise FileError(f"{file}: the file is empty")
    if head.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")):
        raise FileError(
            f"{file}: an old or locked workbook, an archive or a PDF; "
            "unpack it, or save it as CSV or .xlsx"
        )
    return Sheet(file, partial(_rows, file, content, _encoding(head)))


def _encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if 0 in head[:2]:
        return "utf-16-le" if head[0] else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Code pages agree on digits and delimiters, so the wrong one can only garble a name.
        return "cp1252"
    return "utf-8"


def _rows(file: str, content: BinaryIO, encoding: str, delimiter: str) -> Iterator[Row]:
    content.seek(0)
    text = io.TextIOWrapper(content, encoding, "replace", newline="")
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    row = 1
    try:
        for raw in reader:
            if len(raw) > MAX_COLUMNS:
                raise FileError(f"{file}, row {row}: more than {MAX_COLUMNS:,} columns")
            if any(cells := list(map(str.strip, raw))):
                yield row, cells
            row = reader.line_num + 1
    except (csv.Error, UnicodeError) as error:
        raise _NotCsvError(f"{file}, row {row}: not CSV, or an open quote: {error}") from None
    finally:
        if not content.closed:
            text.detach()


def _lines(text: io.TextIOWrapper) -> Iterator[str]:
    while line := text.readline(MAX_LINE):
        if len(line) == MAX_LINE:
            raise csv.Error(f"a line of over {MAX_LINE:,} characters")
        yield line
