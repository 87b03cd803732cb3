"""The `set_price` and `clear_price` actions."""

from contextlib import suppress
from datetime import datetime, time, timedelta

from homeassistant.core import ServiceCall
from homeassistant.util import dt as dt_util

from ..coordinator import DynamicStorageConfigEntry
from ..engine.bill.spans import Spans
from ..engine.inputs import SLOT_LENGTHS
from ..engine.series import DAY, Series
from ..prices.rows import MINUTE
from ..prices.set_prices import FOREVER
from .fields import refusal

MOST_DAYS_AHEAD = 31
AMOUNTS = (("price", "add"), ("export_price", "export_add"))


async def async_set_price(entry: DynamicStorageConfigEntry, call: ServiceCall) -> None:
    """Set or add to the prices of a span of time, in place of what was set for it before."""
    given, now = call.data, dt_util.now()
    counts = [sum(name in given for name in names) for names in AMOUNTS]
    if max(counts) != 1:
        raise refusal("set_price_amounts")
    if ("end" in given) == ("duration" in given):
        raise refusal("set_price_end")
    since, until = _span(call, now)
    _check_ahead(until, now)

    def series(name: str) -> Series:
        return Series.from_rows([(since, until, given[name])] if name in given else [])

    paid, earned = (Spans(*map(series, names)) for names in AMOUNTS)
    entry.runtime_data.prices.set_prices.set(paid, earned, now.timestamp())
    await entry.runtime_data.async_plan_again()


async def async_clear_price(entry: DynamicStorageConfigEntry, call: ServiceCall) -> None:
    """Go back to the usual prices: for a span of time, or else from now on."""
    now = dt_util.now()
    since, until = _span(call, now)
    _check_ahead(since, now)
    entry.runtime_data.prices.set_prices.clear(since, until, now.timestamp())
    await entry.runtime_data.async_plan_again()


def _check_ahead(instant: int, now: datetime) -> None:
    if instant > now.timestamp() + MOST_DAYS_AHEAD * DAY:
        raise refusal("price_span_out_of_range", days=str(MOST_DAYS_AHEAD))


def _span(call: ServiceCall, now: datetime) -> tuple[int, int]:
    """Return start and end in whole minutes. Times of day mean the next such span to end."""
    instant = now.timestamp()
    days = (-1, 0, 1) if isinstance(call.data.get("start"), time) else (0,)
    # Without a start, the running slot must change at once, however little is left of it.
    step = MINUTE if "start" in call.data else SLOT_LENGTHS[0]
    with suppress(OverflowError, ValueError):
        for day in days:
            begins, ends = _edges(call, now + timedelta(days=day))
            since, until = int(begins // step * step), round(ends / MINUTE) * MINUTE
            is_open_from_yesterday = day < 0 and ends == FOREVER
            if instant - DAY <= since < until and instant < until and not is_open_from_yesterday:
                return since, until
    raise refusal("price_span_out_of_range", days=str(MOST_DAYS_AHEAD))


def _edges(call: ServiceCall, day: datetime) -> tuple[float, float]:
    begins = _moment(call.data.get("start", day), day)
    if "duration" in call.data:
        return begins.timestamp(), (dt_util.as_utc(begins) + call.data["duration"]).timestamp()
    if "end" not in call.data:
        return begins.timestamp(), FOREVER
    ends = _moment(call.data["end"], dt_util.as_local(begins))
    if isinstance(call.data["end"], time) and ends <= begins:
        ends += timedelta(days=1)
    return begins.timestamp(), ends.timestamp()


def _moment(given: time | datetime, day: datetime) -> datetime:
    """Without an offset, a time is local."""
    moment = given if isinstance(given, datetime) else datetime.combine(day.date(), given)
    return moment if moment.tzinfo else moment.replace(tzinfo=dt_util.get_default_time_zone())
