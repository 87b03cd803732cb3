"""The times in a list of prices, however they are written."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta, tzinfo

from ..rows import instant

_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::\d\d)?(?:_[12])?")
_DATED = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d")
# The Polish grid operator writes the hour that is repeated in autumn as 02a.
_REPEATED = re.compile(r"(?<= \d\d)a(?=:)")
_EPOCH_SECONDS = 1e9, 1e10
_SECOND = timedelta(seconds=1)


def is_time_of_day(stamp: object) -> bool:
    """Tell whether a stamp is like 13:15, and so lacks its day."""
    return isinstance(stamp, str) and bool(_TIME_OF_DAY.fullmatch(stamp))


def is_dated(stamp: object) -> bool:
    """Tell whether a stamp has a day and a time."""
    if isinstance(stamp, str):
        return bool(_DATED.match(stamp))
    return isinstance(stamp, datetime) or _epoch(stamp) is not None


def instants(
    stamps: Sequence[object], zone: tzinfo, day: date | None = None, *, ends: bool = False
) -> list[float]:
    """Return one list's stamps as epoch seconds, with NaN for those that cannot be read.

    A stamp without an offset is in `zone`, and a time of day is on `day`. Of two equal stamps in
    the hour that the clocks repeat, the second is the later.
    """
    moments = [_moment(stamp, zone, day, ends=ends) for stamp in stamps]
    found = [instant(moment) if moment else math.nan for moment in moments]
    rows_at = defaultdict(list)
    for row, (moment, at) in enumerate(zip(moments, found, strict=True)):
        if moment and not math.isnan(at):
            rows_at[moment.replace(tzinfo=None), at].append((row, moment))
    for (first, moment), (second, _) in (rows for rows in rows_at.values() if len(rows) == 2):
        # The end of the repeated hour may be written as 03:00 both times.
        for shift in (timedelta(), _SECOND)[: 1 + ends]:
            early, late = (instant((moment - shift).replace(fold=fold)) for fold in (0, 1))
            if early < late:
                found[first], found[second] = early + shift.seconds, late + shift.seconds
    return found


def _moment(stamp: object, zone: tzinfo, day: date | None, *, ends: bool) -> datetime | None:
    with suppress(ValueError, OverflowError):
        if (seconds := _epoch(stamp)) is not None:
            return datetime.fromtimestamp(seconds, zone)
        if isinstance(stamp, datetime):
            moment = stamp
        elif match := _TIME_OF_DAY.fullmatch(str(stamp)):
            time = f"{match[1]:0>2}:{match[2]}"
            time = "24:00" if ends and time == "00:00" else time
            moment = datetime.fromisoformat(f"{day}T{time}")
        else:
            text, repeated = _REPEATED.subn("", str(stamp))
            moment = datetime.fromisoformat(text).replace(fold=repeated)
        return moment if moment.tzinfo else moment.replace(tzinfo=zone)
    return None


def _epoch(stamp: object) -> float | None:
    """Return seconds or milliseconds since 1970 as seconds."""
    if not isinstance(stamp, int | float):
        return None
    low, high = _EPOCH_SECONDS
    return next((stamp / per for per in (1, 1000) if low * per < stamp < high * per), None)
