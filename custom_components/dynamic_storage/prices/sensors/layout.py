"""Where an entity's attributes have their prices, and how to read them from there."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, timedelta
from typing import Any

from homeassistant.util import dt as dt_util

from ...engine.series import Series
from ..rows import MINUTE, from_ends, from_spans, from_starts, items, number
from ..source import Quotes
from .entity import PriceEntity
from .stamps import instants, is_dated, is_time_of_day

type Row = Mapping[str, Any]

TOP_LEVEL = "*"
"""In place of an attribute's name: the attributes themselves map times to prices."""
KEY, VALUE = "(time)", "(price)"
"""The fields of a row that stands for an entry of such a map."""

_DAYS = {"yesterday": -1, "today": 0, "tomorrow": 1}
_NOT_FINAL = ("is_forecast", "is_estimate", "is_predicted", "estimate", "estimated", "predicted")


@dataclass(frozen=True)
class Layout:
    """Some attributes, and the fields of their rows. A nested field is named as `price.amount`."""

    lists: tuple[str, ...]
    start: str | None = KEY
    price: str = VALUE
    end: str | None = None
    hints: tuple[str, ...] = ()
    """Attributes whose prices bind nobody."""
    scale: float | None = None
    """The factor to currency per kWh, if it does not follow from the state's unit."""

    def fits(self, entity: PriceEntity) -> bool:
        """Tell whether an attribute has rows with these fields."""
        return any(
            (self.start or self.end) in row and self.price.partition(".")[0] in row
            for name in self.lists or self.hints
            for row in rows_of(entity, name)
        )

    def read(self, entity: PriceEntity) -> Quotes:
        """Return all that the attributes hold. Raises PriceError if the unit is not known."""
        final: list[tuple[list[Row], date | None]] = []
        guessed: list[tuple[list[Row], date | None]] = []
        for name in (*self.lists, *self.hints):
            rows, day = rows_of(entity, name), day_of(entity, name)
            binds = [name in self.lists and not _is_guess(row) for row in rows]
            final.append(([row for row, it in zip(rows, binds, strict=True) if it], day))
            guessed.append(([row for row, it in zip(rows, binds, strict=True) if not it], day))
        if not any(rows for rows, _ in (*final, *guessed)):
            return Quotes()
        scale = self.scale or entity.scale()
        return Quotes(self.series(final, scale), hint=self.series(guessed, scale))

    def series(self, lists: Iterable[tuple[list[Row], date | None]], scale: float) -> Series:
        """Return the prices in some lists, each with the day of its times if they lack one."""
        starts: list[float] = []
        ends: list[float] = []
        prices: list[float] = []
        has_ends = True
        for rows, day in lists:
            starts += _instants(rows, self.start, day, ends=False)
            ends += _instants(rows, self.end, day, ends=True)
            prices += [number(field(row, self.price)) for row in rows]
            has_ends &= all(row.get(self.end or "") for row in rows)
        if not self.start:
            return from_ends(zip(ends, prices, strict=True), scale)
        if not has_ends:
            return from_starts(zip(starts, prices, strict=True), scale)
        # An hour that ends at 13:59 leaves no gap.
        ends = [end + MINUTE if end % (5 * MINUTE) == 4 * MINUTE else end for end in ends]
        return from_spans(zip(starts, ends, prices, strict=True), scale)


def rows_of(entity: PriceEntity, name: str) -> list[Row]:
    """Return an attribute's records, or a row for each time that it maps to something."""
    value = entity.attributes if name == TOP_LEVEL else entity.attributes.get(name)
    if not isinstance(value, Mapping):
        return items(value)
    return [
        {**item, KEY: key} if isinstance(item, Mapping) else {KEY: key, VALUE: item}
        for key, item in value.items()
        if is_dated(key) or is_time_of_day(key)
    ]


def day_of(entity: PriceEntity, name: str) -> date | None:
    """Return the day that an attribute is named for, counted from when it was written."""
    named = [_DAYS[word] for word in words(name) if word in _DAYS]
    if len(named) != 1 or not (state := entity.state):
        return None
    return dt_util.as_local(state.last_updated).date() + timedelta(days=named[0])


def field(row: Row, name: str) -> Any:
    """Return a row's field, which may be nested."""
    outer, _, inner = name.partition(".")
    nested = row.get(outer)
    return nested.get(inner) if inner and isinstance(nested, Mapping) else row.get(name)


def words(name: object) -> list[str]:
    """Split a name such as `startsAt` or `All prices` into its words."""
    return re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", str(name)).lower())


def _is_guess(row: Row) -> bool:
    return any(row.get(flag) is True for flag in _NOT_FINAL)


def _instants(rows: list[Row], key: str | None, day: date | None, *, ends: bool) -> list[float]:
    if key is None:
        return [math.nan] * len(rows)
    zone = UTC if "utc" in words(key) else dt_util.get_default_time_zone()
    return instants([row.get(key) for row in rows], zone, day, ends=ends)
