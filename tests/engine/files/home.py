"""A made-up home with solar, for four days around a change of the clocks."""

import io
import math
import random
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import accumulate, groupby
from zoneinfo import ZoneInfo

import openpyxl
import pytest

DAYS = 4


@dataclass(frozen=True)
class Slot:
    start: datetime
    end: datetime
    house: float
    solar: float
    price: float

    @property
    def bought(self):
        return round(max(self.house - self.solar, 0), 3)

    @property
    def sold(self):
        return round(max(self.solar - self.house, 0), 3)

    @property
    def by_day(self):
        return 7 <= self.start.hour < 15

    @property
    def utc(self):
        return self.start.astimezone(UTC)

    @property
    def wall_end(self):
        """The end on the clock that the slot began in."""
        return self.start + (self.end.astimezone(UTC) - self.utc)


def first_day(zone, season):
    """Return the day before the one on which the clocks go forward or back."""
    days = [date(2025, 1, 1) + timedelta(at) for at in range(365)]
    offsets = [zone.utcoffset(datetime.combine(day, time(12))) for day in days]
    sign = 1 if season == "forward" else -1
    changes = (at for at in range(1, 365) if sign * (offsets[at] - offsets[at - 1]) > timedelta())
    return days[next(changes) - 1]


class Home(list):
    """Its slots."""

    def __init__(self, zone="Europe/Berlin", minutes=60, season="back"):
        self.zone, self.minutes = ZoneInfo(zone), minutes
        midnight = datetime.combine(first_day(self.zone, season), time(), self.zone)
        at, step = midnight.astimezone(UTC), timedelta(minutes=minutes)
        noise = random.Random(1)
        while at < midnight + timedelta(DAYS):
            start = at.astimezone(self.zone)
            sun = 3 * max(math.cos((start.hour + start.minute / 60 - 12.5) / 3.5), 0)
            kw = (noise.uniform(0.2, 1.2), sun * noise.uniform(0.6, 1))
            kwh = (round(power * minutes / 60, 3) for power in kw)
            price = round(noise.uniform(0.05, 0.4), 4)
            self.append(Slot(start, (at + step).astimezone(self.zone), *kwh, price))
            at += step

    def without_solar(self):
        self[:] = [replace(slot, solar=0) for slot in self]
        return self

    def lines(self, header, *patterns, mark="."):
        """Return a row for each slot and pattern; `mark` goes into the numbers in <brackets>."""
        rows = (pattern(slot) for slot in self for pattern in patterns)
        return text([header, *filter(None, rows)], mark)

    def days(self):
        return [list(slots) for _, slots in groupby(self, lambda slot: slot.start.date())]

    def numbered(self):
        return [(number, slot) for day in self.days() for number, slot in enumerate(day, 1)]

    def readings(self, first, amount):
        """Return a register's reading at each slot's start, and at the last one's end."""
        return [round(total, 3) for total in accumulate(map(amount, self), initial=first)]

    def edges(self):
        return [*(slot.start for slot in self), self[-1].end]

    def prices(self):
        return self.lines("start,price", lambda slot: f"{slot.start.isoformat()},{slot.price}")

    def meter(self):
        return self.lines("start,load_kwh", lambda slot: f"{slot.start.isoformat()},{slot.house}")

    def assert_is(self, records, gives="meter"):
        load, solar = ("bought", "sold") if gives == "meter" else ("house", "solar")
        assert records.start.tolist() == [slot.start.timestamp() for slot in self]
        for values, name in ((records.load_kwh, load), (records.pv_kwh, solar)):
            assert values == pytest.approx([getattr(slot, name) for slot in self], abs=2e-3)
        assert records.price == pytest.approx([slot.price for slot in self])


def text(rows, mark="."):
    parts = "\n".join(rows).replace(">", "<").split("<")
    return "".join(part.replace(".", mark) if at % 2 else part for at, part in enumerate(parts))


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(content)
    return content.getvalue()


def naive(moment):
    return moment.replace(tzinfo=None)
