"""Tariffs that can be used, and yet are hardly what the owner pays."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import time
from itertools import combinations

import numpy as np
from homeassistant.util import dt as dt_util

from ..engine.bill.periods import Period
from ..engine.bill.windows import Window
from ..engine.series import DAY
from ..prices import Tariff
from .form import Answers
from .money import Money
from .refusals import Doubt

_AMOUNTS = ("price", "fee", "export_price", "export_fee")
_LISTS = ("periods", "network_fees", "export_periods")


def tariff_doubts(tariff: Tariff, answers: Answers, money: Money) -> Iterator[Doubt]:
    """Question cents, and periods that are empty, endless or on top of each other."""
    for name in _AMOUNTS:
        yield from money.doubts(name, getattr(tariff, name) or 0)
    if tariff.price == 0:
        yield Doubt("price", "doubt_free", times_of(Window()))
    for name in _LISTS:
        periods: tuple[Period, ...] = getattr(tariff, name)
        yield from endless_windows(name, answers.get(name, ()))
        for period in periods:
            yield from money.doubts(name, period.amount)
            if not period.amount:  # The browser fills this in.
                yield Doubt(name, "doubt_free", times_of(period.window))
        key = "doubt_fees_overlap" if name == "network_fees" else "doubt_overlap"
        yield from overlaps(name, key, [it.window for it in periods])
    if Period(Window(), tariff.fee) in tariff.network_fees:
        yield Doubt("network_fees", "doubt_fee_twice", f"{tariff.fee:g}")


def endless_windows(field: str, rows: Iterable[Answers]) -> Iterator[Doubt]:
    """Question a window from a time to itself. From midnight, that is how a whole day is shown."""
    for row in rows:
        start, end = (_time_of(row.get(it)) for it in ("start", "end"))
        if start == end != time.min:
            yield Doubt(field, "doubt_whole_day", f"{start:%H:%M}")


def overlaps(field: str, key: str, windows: Sequence[Window]) -> Iterator[Doubt]:
    """Question windows that share a time. If two do, one begins within the other."""
    days = np.arange(365) * DAY
    for one, other in combinations(windows, 2):
        instants = np.concatenate([days + one.begins, days + other.begins])
        if (one.holds(instants) & other.holds(instants)).any():
            yield Doubt(field, key, f"{times_of(one)}, {times_of(other)}")


def times_of(window: Window) -> str:
    """Return when a window begins and ends."""
    return "{from}\N{EN DASH}{to}".format_map(window.as_dict())


def _time_of(typed: str | None) -> time:
    return (dt_util.parse_time(typed) if typed else None) or time.min
