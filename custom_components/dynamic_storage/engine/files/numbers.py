"""Numbers with either decimal mark."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from ..series import Floats
from .options import FileError, ReadOptions, Role
from .table import Column

# What markets, spreadsheets and Home Assistant write where they have no value.
MISSING = {"", "-", "nan", "na", "n/a", "#n/a", "n/e", "null", "none", "unknown", "unavailable"}
LARGEST = 1e12

_OTHER_MARK = {".": ",", ",": "."}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?")
    for mark, other in _OTHER_MARK.items()
}
_TIDY = str.maketrans("\N{MINUS SIGN}", "-", "€£$'\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}")


def parse_numbers(
    columns: Mapping[Role, Column], delimiter: str, options: ReadOptions
) -> dict[Role, Floats]:
    """Return the values of one file's columns, with NaN where there is none."""
    shown = {role: _decimal_mark(column) for role, column in columns.items()}
    in_file = set(shown.values()) - {None} or {"." if delimiter == "," else None}
    usual = in_file.pop() if len(in_file) == 1 else None
    return {
        role: _parse(column, options.decimal or shown[role] or usual, options)
        for role, column in columns.items()
    }


def _decimal_mark(column: Column) -> str | None:
    """Return the first mark that cannot be there to group thousands."""
    for cell in column.cells:
        for mark, grouped in _GROUPED.items():
            if mark in cell and not grouped.fullmatch(_tidy(cell)):
                return mark
    return None


def _parse(column: Column, mark: str | None, options: ReadOptions) -> Floats:
    values = np.empty(len(column.cells))
    for index, cell in enumerate(column.cells):
        if mark is None and ("." in cell or "," in cell):
            raise column.error(index, "may have decimals or thousands; say which with --decimal")
        try:
            values[index] = _number(cell, mark or ".")
        except ValueError:
            if not (cell.casefold() in MISSING or options.skip_bad_rows):
                raise _refusal(column, index, mark or ".") from None
            values[index] = math.nan
    return values


def _number(cell: str, mark: str) -> float:
    if not cell.isascii() or "$" in cell or "'" in cell:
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
    return unicodedata.normalize("NFKC", cell.translate(_TIDY)).strip()


def _refusal(column: Column, index: int, mark: str) -> FileError:
    cause = "is not a usable number"
    if _OTHER_MARK[mark] in column.cells[index]:
        cause += f" with the decimal mark {mark!r}"
    return column.error(index, f"{cause}; correct it, or pass --skip-bad-rows")
