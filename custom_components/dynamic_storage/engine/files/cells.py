"""Columns of text, packed so that a long file takes little more memory than it has bytes."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..series import Ints
from .options import FileError

_SEPARATOR = "\0"
# How a workbook's number cells are spelt, so that no decimal mark can change them.
EXACT_NUMBER = re.compile(r"-?\d+e-\d+")


@dataclass
class Cells:
    """Texts in blocks, each block one string. A string object for each would take 50 bytes more."""

    _blocks: list[str] = field(default_factory=list)
    _bounds: list[int] = field(default_factory=lambda: [0])
    _picked: Ints | None = None

    def extend(self, cells: Sequence[str]) -> None:
        """Add a block."""
        if not cells:
            return
        block = _SEPARATOR.join(cells)
        if block.count(_SEPARATOR) >= len(cells):
            block = _SEPARATOR.join(cell.replace(_SEPARATOR, "\ufffd") for cell in cells)
        self._blocks.append(block)
        self._bounds.append(self._bounds[-1] + len(cells))

    def take(self, indices: Ints) -> Cells:
        """Return the cells at these ascending indices, without copying them."""
        return replace(self, _picked=indices if self._picked is None else self._picked[indices])

    def blocks(self) -> Iterator[list[str]]:
        """Yield the cells, some thousands at a time."""
        if self._picked is None:
            yield from (block.split(_SEPARATOR) for block in self._blocks)
            return
        cuts = self._picked.searchsorted(self._bounds)
        for at in np.flatnonzero(np.diff(cuts)):
            cells = self._blocks[at].split(_SEPARATOR)
            inside = self._picked[cuts[at] : cuts[at + 1]] - self._bounds[at]
            yield [cells[index] for index in inside.tolist()]

    def __len__(self) -> int:
        return self._bounds[-1] if self._picked is None else len(self._picked)

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self.blocks())

    def __getitem__(self, index: int) -> str:
        index = index if self._picked is None else int(self._picked[index])
        at = bisect_right(self._bounds, index) - 1
        return self._blocks[at].split(_SEPARATOR)[index - self._bounds[at]]


class BadCellError(ValueError):
    """The first cell that a parser refused."""

    def __init__(self, index: int) -> None:
        self.index = index


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one header, each with its row in the file."""

    file: str
    name: str
    cells: Cells
    rows: NDArray[np.int32]

    @classmethod
    def of(cls, file: str, name: str, cells: Sequence[str], row: int) -> Column:
        """Return cells that stand in one row."""
        packed = Cells()
        packed.extend(cells)
        return cls(file, name, packed, np.full(len(cells), row, np.int32))

    def error(self, index: int, cause: str) -> FileError:
        """Return the error for one cell."""
        cell = self.cells[index][:60]
        shown = str(float(cell)) if EXACT_NUMBER.fullmatch(cell) else cell
        return FileError(f"{self.place(index)}: {shown!r} {cause}")

    def place(self, index: int) -> str:
        """Return where a cell is."""
        return f"{self.file}, row {self.rows[index]}, column {self.name!r}"

    def take(self, indices: Ints | None) -> Column:
        """Return the cells at these ascending indices, or all."""
        if indices is None:
            return self
        return Column(self.file, self.name, self.cells.take(indices), self.rows[indices])

    def distinct(self, most: int) -> list[str] | None:
        """Return the different texts in their order, unless there are more than `most`."""
        found: dict[str, None] = {}
        for block in self.cells.blocks():
            found |= dict.fromkeys(block)
            if len(found) > most:
                return None
        return list(found)

    def parsed(self, parse: Callable[[str], Any], dtype: DTypeLike) -> NDArray[Any]:
        """Return each cell's value. Raises BadCellError where `parse` raises ValueError."""
        values = np.empty(len(self.cells), dtype)
        cached, done = lru_cache(maxsize=4096)(parse), 0
        for block in self.cells.blocks():
            try:
                values[done : done + len(block)] = list(map(cached, block))
            except ValueError:
                raise BadCellError(done + _count_good(block, parse)) from None
            done += len(block)
        return values


def _count_good(cells: Iterable[str], parse: Callable[[str], Any]) -> int:
    good = 0
    for cell in cells:
        try:
            parse(cell)
        except ValueError:
            break
        good += 1
    return good
