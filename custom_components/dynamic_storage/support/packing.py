"""A long series in little space: the store would write a line for each item of a list."""

import math
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from ..engine.encoding import Compact
from ..engine.series import Series

# Text is converted so many values at a time. In between, the event loop's thread gets its turn.
CHUNK = 1024


def packed(series: Series, *, watts: bool = False) -> list[dict[str, Any]]:
    """Return each run of adjoining, equally long rows, with its values as one string."""
    seconds = series.end - series.start
    breaks = (series.start[1:] != series.end[:-1]) | (seconds[1:] != seconds[:-1])
    firsts = np.append(0, np.flatnonzero(breaks) + 1)[: len(series)]
    values = np.rint(series.value * 1000).astype(np.int64) if watts else series.value
    return [
        {
            "start": int(series.start[first]),
            "seconds": int(seconds[first]),
            "watts" if watts else "values": " ".join(
                " ".join(map(str, run[at : at + CHUNK].tolist()))
                for at in range(0, len(run), CHUNK)
            ),
        }
        for first, run in zip(firsts, np.split(values, firsts[1:]), strict=False)
    ]


def unpacked(runs: list[dict[str, Any]]) -> Series:
    """Read what `packed` wrote. Raises KeyError, TypeError or ValueError if it is damaged."""
    tables = [np.empty((0, 3))]
    for run in runs:
        words = str.split(run["watts"] if "watts" in run else run["values"])
        chunks = [np.array(words[at : at + CHUNK], float) for at in range(0, len(words), CHUNK)]
        values = np.concatenate([[], *chunks]) / (1000 if "watts" in run else 1)
        edges = float(run["start"]) + float(run["seconds"]) * np.arange(len(values) + 1)
        tables.append(np.column_stack([edges[:-1], edges[1:], values]))
    return Series.from_rows(np.concatenate(tables))


@dataclass(frozen=True)
class Packed(Compact):
    """A series as a field of a stored part."""

    series: Series = field(default_factory=lambda: unpacked([]))
    watts: bool = False
    """Its kW are stored as whole watts."""

    def as_json(self) -> Any:
        """Return its runs."""
        return packed(self.series, watts=self.watts)

    @classmethod
    def from_json(cls, stored: Any) -> Self:
        """Read its runs."""
        return cls(unpacked(stored))


class Numbers(tuple[float, ...], Compact):
    """Finite numbers as a field of a stored part, on one line. Round them first."""

    __slots__ = ()

    def as_json(self) -> Any:
        """Return them as one string."""
        return " ".join(str(it).removesuffix(".0") for it in self)

    @classmethod
    def from_json(cls, stored: Any) -> Self:
        """Read such a string, or a list."""
        numbers = cls(map(float, stored if isinstance(stored, list) else str.split(stored)))
        if not all(map(math.isfinite, numbers)):
            raise ValueError("a number is not finite")
        return numbers
