"""ComEd's day-ahead prices, read from the HTML table behind its web page."""

import html
import re
from collections import Counter
from datetime import date, datetime, time, timedelta
from functools import partial
from zoneinfo import ZoneInfo

from ...engine.series import HOUR, Series
from ..rows import MINUTE, from_spans, number
from ..units import PriceUnit
from .base import date_at
from .http import Client

CHICAGO = ZoneInfo("America/Chicago")

_PUBLISHED = time(16, 30)
_RECORD_DAYS = 28
_TABLES_AT_ONCE = 3
_RETRY_SECONDS = 30 * MINUTE
_TAG = re.compile(r"<[^<>]*>")
_ROW = re.compile(r"\s*(\d\d?):00\s*([ap])\.?m\.?\s*(-?\d*\.?\d+)", re.IGNORECASE)


class DayAheadTables:
    """Fetches the tables that are missing, newest first and a few at a time."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._due = 0.0
        self._asked: set[date] = set()

    async def async_missing(self, held: Series, now: float) -> Series | None:
        """Return the prices of some days that are not held yet, if it is time to look."""
        if now < self._due:
            return None
        today = date_at(now, CHICAGO)
        ahead = int(datetime.fromtimestamp(now, CHICAGO).time() >= _PUBLISHED)
        days = [today + timedelta(days=offset) for offset in range(ahead, -_RECORD_DAYS - 1, -1)]
        missing = [
            day
            for day in days
            if day not in self._asked
            and held.at(datetime.combine(day, time(12), CHICAGO).timestamp()) is None
        ]
        found = Series()
        for day in missing[:_TABLES_AT_ONCE]:
            query = {"type": "pricingtabledual", "date": day.strftime("%Y%m%d")}
            read = partial(_read_table, day)
            found = found.merged(await self._client.async_bytes("/rrtp/ServletFeed", query, read))
        self._asked.update(missing[:_TABLES_AT_ONCE])
        if len(missing) <= _TABLES_AT_ONCE:
            # A past day that was empty will stay so, but today's and tomorrow's may be late.
            self._asked = {day for day in self._asked if days[-1] <= day < today}
            self._due = (now // _RETRY_SECONDS + 1) * _RETRY_SECONDS
        return found


def _read_table(day: date, body: bytes) -> Series:
    """Read rows of hour ending, day-ahead price and real-time price."""
    # Only digits and ASCII letters matter, so any encoding of the cent sign will do.
    rows = re.split("<tr", body.decode(errors="replace"), flags=re.IGNORECASE)
    texts = (html.unescape(_TAG.sub(" ", f"<tr{row}")) for row in rows)
    prices = [
        (int(match[1]) % 12 + 12 * (match[2].lower() == "p"), number(match[3]))
        for match in map(_ROW.match, texts)
        if match
    ]
    repeats = Counter(hour for hour, _ in prices)
    ends = ((datetime.combine(day, time(hour), CHICAGO), price) for hour, price in prices)
    spans = (
        (end.timestamp() - HOUR, end.timestamp(), price)
        for end, price in ends
        if repeats[end.hour] == 1 and _is_plain(end) and _is_plain(end - timedelta(hours=1))
    )
    return from_spans(spans, PriceUnit.CENTS_PER_KWH.scale)


def _is_plain(moment: datetime) -> bool:
    """Tell whether a clock time occurs exactly once. Others' rows cannot be placed for sure."""
    return moment.utcoffset() == moment.replace(fold=1).utcoffset()
