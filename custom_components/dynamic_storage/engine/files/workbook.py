"""Excel workbooks, through openpyxl, which the wheel needs and the integration does not."""

from __future__ import annotations

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import partial
from importlib import import_module
from typing import Any, BinaryIO

from ..series import HOUR
from .names import listed
from .options import SHEET, FileError, ReadOptions
from .sheets import MAX_BYTES, Row, Sheet

# Excel's own limit. The library counts out every row and cell that a sheet skips.
MAX_ROWS = 1 << 20
MAX_CELLS = 30_000_000
# Where the library puts a time of day from 24:00 on.
_DAY_ZERO = datetime.fromisoformat("1899-12-31")


def workbook_sheets(file: str, content: BinaryIO, options: ReadOptions) -> list[Sheet]:
    """Return the sheets that are shown, or the one that the user named."""
    with _guarded(file):
        _check_archive(file, content)
        try:
            library = import_module("openpyxl")
        except ImportError:
            raise FileError(
                f"{file}: reading a workbook needs a missing library: pip install openpyxl; "
                "or save it as CSV"
            ) from None
        pages = library.load_workbook(
            content, read_only=True, data_only=True, keep_links=False
        ).worksheets
    if options.sheet is None:
        wanted = [page for page in pages if page.sheet_state == "visible"]
    else:
        wanted = [page for page in pages if page.title.casefold() == options.sheet.casefold()]
    if not wanted:
        titles = listed([page.title for page in pages])
        raise FileError(f"{file}: choose one of the sheets {titles} with --sheet")
    sheets = []
    for page in wanted:
        name = f"{file}{SHEET}{page.title!r}" if len(pages) > 1 else file
        sheets.append(Sheet(name, partial(_rows, name, page), "\t", page.title))
    return sheets


def _check_archive(file: str, content: BinaryIO) -> None:
    with zipfile.ZipFile(content) as archive:
        members = archive.infolist()
    # No member is unpacked past the size that it declares.
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise FileError(f"{file}: unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB")
    if not any(member.filename.startswith("xl/") for member in members):
        raise FileError(f"{file}: an archive, but no .xlsx workbook; unpack it or save it as CSV")


@contextmanager
def _guarded(file: str) -> Iterator[None]:
    """Name the file in whatever the libraries raise for a damaged one, which may be anything."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (FileError, MemoryError):
        raise
    except Exception as error:
        raise FileError(
            f"{file}: a damaged workbook ({str(error)[:80]}); download it again, or save it as CSV"
        ) from None


def _rows(file: str, page: Any, _delimiter: str) -> Iterator[Row]:
    # Some writers declare too small a range, which would cut the sheet short.
    page.reset_dimensions()
    rows, count = page.iter_rows(values_only=True), 0
    for row in range(1, MAX_ROWS + 2):
        with _guarded(file):
            if (values := next(rows, None)) is None:
                return
            cells = list(map(_text, values))
        if (count := count + len(cells)) > MAX_CELLS:
            break
        if any(cells):
            yield row, cells
    raise FileError(f"{file}: more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")


def _text(value: object) -> str:
    """Spell a cell so that no date order or decimal mark can change its meaning."""
    if value is None:
        return ""
    if isinstance(value, float):
        exact = Decimal(repr(value)).normalize()
        places = exact.as_tuple().exponent
        if isinstance(places, int) and places < 0:
            return f"{exact.scaleb(-places):f}e{places}"
        return f"{exact:f}"
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value)
    if isinstance(value, datetime) and value.year > 1904:
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, datetime):
        value -= _DAY_ZERO
    if isinstance(value, timedelta):
        hours, seconds = divmod(round(value.total_seconds()), HOUR)
        return f"{hours:02}:{seconds // 60:02}:{seconds % 60:02}"
    return str(value).strip()
