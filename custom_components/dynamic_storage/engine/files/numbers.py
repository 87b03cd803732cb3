"""Numbers with either decimal mark."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ..series import Floats
from .cells import BadCellError, Column
from .options import FileError, ReadOptions

# What markets, spreadsheets and Home Assistant write where they have no value.
MISSING = {"", "-", "nan", "na", "n/a", "#n/a", "n/e", "null", "none", "unknown", "unavailable"}
LARGEST = 1e12

_OTHER_MARK = {".": ",", ",": "."}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?")
    for mark, other in _OTHER_MARK.items()
}
_TIDY = str.maketrans(
    "\N{MINUS SIGN}", "-", "€£$'=\"\N{RIGHT SINGLE QUOTATION MARK}\N{ZERO WIDTH SPACE}"
)
_SPACED = re.compile(r"(?<=\d) (?=\d{3}\b)")
_NUMERAL = re.compile(r"[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?", re.IGNORECASE)
_UNIT = re.compile(r"(?<=\d)\s?[km]?wh?$", re.IGNORECASE)
_Key = TypeVar("_Key")


def parse_numbers(
    columns: Mapping[_Key, Column], delimiter: str, options: ReadOptions
) -> dict[_Key, Floats]:
    """Return the values of one file's columns, with NaN where there is none."""
    shown = {key: _decimal_mark(column) for key, column in columns.items()}
    in_file = set(shown.values()) - {None} or {"." if delimiter == "," else None}
    usual = in_file.pop() if len(in_file) == 1 else None
    return {
        key: _parse(column, options.decimal or shown[key] or usual, options)
        for key, column in columns.items()
    }


def numbers_or_nan(column: Column, options: ReadOptions) -> Floats:
    """Return a column's values for a look at them, with NaN for what is no number.

    A mark that may group thousands is taken for the decimal one, so this must not be billed.
    """
    mark = options.decimal or _decimal_mark(column)
    if mark is None:
        mark = "," if any("," in cell for cell in column.cells) else "."
    return _parse(column, mark, replace(options, skip_bad_rows=True))


def has_numbers(column: Column) -> bool:
    """Return whether a column holds numbers, judged by its first cells that are not missing."""
    for block in column.cells.blocks():
        cells = [cell for cell in set(block) if cell.casefold() not in MISSING]
        if cells:
            return any(map(is_number, cells))
    return False


def written_unit(column: Column) -> str:
    """Return the unit that follows the first number, as in "0.25 kWh", if there is one."""
    cells = (cell for cell in next(column.cells.blocks(), []) if cell[:1].isdecimal())
    unit = _UNIT.search(next(cells, ""))
    return unit[0] if unit else ""


def is_number(cell: str) -> bool:
    """Return whether a cell is a number under either mark. A code such as 1.8.0 is none."""
    cell = _UNIT.sub("", _tidy(cell))
    plain = cell.count(".") + cell.count(",") < 2
    grouped = any(pattern.fullmatch(cell) for pattern in _GROUPED.values())
    return bool(_NUMERAL.fullmatch(cell)) and (plain or grouped)


def _decimal_mark(column: Column) -> str | None:
    """Return the first mark that cannot be there to group thousands."""
    unit = written_unit(column)
    for block in column.cells.blocks():
        for cell in dict.fromkeys(text.removesuffix(unit) for text in block):
            for mark, grouped in _GROUPED.items():
                if mark in cell and not grouped.fullmatch(_tidy(cell)) and is_number(cell):
                    return mark
    return None


def _parse(column: Column, mark: str | None, options: ReadOptions) -> Floats:
    try:
        return column.parsed(
            partial(_value, mark, written_unit(column), options.skip_bad_rows), float
        )
    except BadCellError as bad:
        raise _refusal(column, bad.index, mark) from None


def _value(mark: str | None, unit: str, skip_bad: bool, cell: str) -> float:
    if mark is None and ("." in cell or "," in cell) and is_number(cell):
        raise ValueError(cell)
    try:
        return _number(cell.removesuffix(unit), mark or ".")
    except ValueError:
        if skip_bad or cell.casefold() in MISSING:
            return math.nan
        raise


def _number(cell: str, mark: str) -> float:
    if not cell.replace(mark, "").isdecimal():
        cell = _tidy(cell)
    if (other := _OTHER_MARK[mark]) in cell:
        if not _GROUPED[other].fullmatch(cell):
            raise ValueError(cell)
        cell = cell.replace(other, "")
    value = float(cell.replace(mark, "."))
    if "_" in cell or not abs(value) < LARGEST:
        raise ValueError(cell)
    return value


def _tidy(cell: str) -> str:
    cell = unicodedata.normalize("NFKC", cell.translate(_TIDY)).strip()
    return _SPACED.sub("", cell) if " " in cell else cell


def _refusal(column: Column, index: int, mark: str | None) -> FileError:
    cell = column.cells[index]
    if mark is None and ("." in cell or "," in cell) and is_number(cell):
        return column.error(index, "may have decimals or thousands; say which with --decimal")
    cause = "is not a usable number"
    if mark and _OTHER_MARK[mark] in cell:
        cause += f" with the decimal mark {mark!r}"
    return column.error(index, f"{cause}; correct it, or pass --skip-bad-rows")
