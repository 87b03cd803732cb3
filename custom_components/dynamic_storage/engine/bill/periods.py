"""Prices by month, kind of day and time: a tariff by themselves, or fees on a market's price."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from ..clock import Clock
from ..inputs import SLOT_LENGTHS
from ..series import DAY, Series
from .windows import Window, read_holidays

VERSION = 1
LARGEST_PRICE = 1e6
"""Per kWh, far above any real price in any currency, and low enough for sums to stay exact."""

_KEYS = ("version", "price", "periods", "fees", "export_price", "export_periods", "holidays")
_ROW_KEYS = ("from", "to", "start", "end", "days", "months")


@dataclass(frozen=True)
class Period:
    """An amount per kWh at recurring local times."""

    window: Window
    amount: float


@dataclass(frozen=True)
class PeriodTariff:
    """A base price replaces the market's, a period replaces both, and fees come on top."""

    price: float | None = None
    periods: tuple[Period, ...] = ()
    """Where they overlap, the later one counts."""
    fees: tuple[Period, ...] = ()
    """Where they overlap, they add up."""
    export_price: float | None = None
    export_periods: tuple[Period, ...] = ()
    holidays: frozenset[date] = frozenset()

    @classmethod
    def from_dict(cls, given: object) -> PeriodTariff:
        """Read a tariff as `--tariff` has it. Raises ValueError, naming the cause."""
        tariff = _mapping(given, _KEYS, "a tariff")
        if tariff.get("version", VERSION) != VERSION:
            raise ValueError(f"the tariff's version must be {VERSION}, not {tariff['version']!r}")
        price, export_price = (
            None if tariff.get(key) is None else _amount(tariff, key)
            for key in ("price", "export_price")
        )
        return cls(
            price,
            read_periods(tariff, "periods"),
            read_periods(tariff, "fees", "fee"),
            export_price,
            read_periods(tariff, "export_periods"),
            read_holidays(_list(tariff, "holidays")),
        )

    def as_dict(self) -> dict[str, Any]:
        """Return the tariff as JSON types."""

        def rows(periods: Iterable[Period], key: str = "price") -> list[dict[str, Any]]:
            return [period.window.as_dict() | {key: period.amount} for period in periods]

        return {
            "version": VERSION,
            "price": self.price,
            "periods": rows(self.periods),
            "fees": rows(self.fees, "fee"),
            "export_price": self.export_price,
            "export_periods": rows(self.export_periods),
            "holidays": sorted(map(date.isoformat, self.holidays)),
        }

    @property
    def needs_holidays(self) -> bool:
        """Whether holidays make a difference."""
        return any(it.window.needs_holidays for it in self._all)

    @property
    def step(self) -> int:
        """The longest slot, in seconds, within which no period begins or ends."""
        return longest_slot(_edges(self._all))

    def paid(self, market: Series, clock: Clock) -> Series:
        """Return the import price, wherever `market` has a value."""
        return self._priced(market, clock, self.price, self.periods, self.fees)

    def earned(self, market: Series, clock: Clock) -> Series:
        """Return the export price, wherever `market` has a value."""
        return self._priced(market, clock, self.export_price, self.export_periods, ())

    @property
    def _all(self) -> tuple[Period, ...]:
        return (*self.periods, *self.fees, *self.export_periods)

    def _priced(
        self,
        market: Series,
        clock: Clock,
        base: float | None,
        periods: tuple[Period, ...],
        fees: tuple[Period, ...],
    ) -> Series:
        if not len(market) or (base is None and not periods and not fees):
            return market
        cut = _cut(market, clock, _edges((*periods, *fees)))
        value = cut.value if base is None else np.full(len(cut), base)
        local = clock.local(cut.start)
        for period in periods:
            value = np.where(period.window.holds(local, self.holidays), period.amount, value)
        for fee in fees:
            value = value + fee.amount * fee.window.holds(local, self.holidays)
        return Series(cut.start, cut.end, value.round(10))


def longest_slot(edges: Iterable[int]) -> int:
    """Return the longest slot that has each of these local times on an edge, or the shortest."""
    common = math.gcd(DAY, *edges)
    return max((slot for slot in SLOT_LENGTHS if not common % slot), default=SLOT_LENGTHS[0])


def read_periods(given: Mapping[str, Any], name: str, key: str = "price") -> tuple[Period, ...]:
    """Read the list of this name, whose rows have their amount under `key`."""
    periods = []
    for number, listed in enumerate(_list(given, name), 1):
        try:
            row = _mapping(listed, (*_ROW_KEYS, key), "a period")
            periods.append(Period(read_window(row), _amount(row, key)))
        except ValueError as error:
            raise ValueError(f"{name}, row {number}: {error}") from None
    return tuple(periods)


def read_window(row: Mapping[str, Any]) -> Window:
    """Read a window as a file or a form has it. Equal times mean all day."""
    times = {"from": row.get("from", row.get("start")), "to": row.get("to", row.get("end"))}
    given = {"days": row.get("days"), "months": row.get("months"), **times}
    given = {key: value for key, value in given.items() if value not in (None, "", [])}
    if isinstance(months := given.get("months"), list):
        given["months"] = [int(it) if str(it).isdecimal() else it for it in months]
    begins = Window.from_dict({"from": given.get("from", "00:00")}).begins
    if begins == Window.from_dict({"to": given.get("to", "24:00")}).ends:
        del given["from"], given["to"]
    return Window.from_dict(given)


def _edges(periods: Iterable[Period]) -> set[int]:
    return {edge for period in periods for edge in (period.window.begins, period.window.ends)}


def _cut(series: Series, clock: Clock, times: set[int]) -> Series:
    """Cut rows into slots of local time, and also at those times of day that fall inside one."""
    step, first, last = longest_slot(times), series.start[0], series.end[-1]
    grid = np.arange(clock.floor(first, step), last, step)
    time_of_day = clock.local(grid) % DAY
    inside = [grid[time_of_day == at - at % step] + at % step for at in times if at % step]
    edges = np.unique(np.concatenate([series.start, series.end, grid, *inside]))
    return Series.from_edges(edges, series.means(edges))


def _mapping(given: object, keys: tuple[str, ...], what: str) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise ValueError(f"{what} must be an object with some of {', '.join(keys)}")
    if unknown := [key for key in given if key not in keys]:
        raise ValueError(f"{what} has no {unknown[0]!r}, only {', '.join(keys)}")
    return given


def _list(given: Mapping[str, Any], key: str) -> list[Any]:
    if not isinstance(listed := given.get(key, []), list | tuple):
        raise ValueError(f"{key} must be a list")
    return list(listed)


def _amount(given: Mapping[str, Any], key: str) -> float:
    value: Any = given.get(key)
    if type(value) not in (int, float) or not abs(value) < LARGEST_PRICE:
        raise ValueError(f"{key} must be a number per kWh, not {value!r}")
    return float(value)
