"""What goes on around the battery: prices, the house, the sun and a car."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from homeassistant.util import dt as dt_util

ZONE = "Europe/Berlin"
CHEAP, USUAL, DEAR = 0.10, 0.30, 0.50
MIDNIGHT = "2026-06-10T00:00:00+02:00"
LAST_CHEAP_HOUR = "2026-06-10T04:00:00+02:00"
NOON = "2026-06-10T12:00:00+02:00"
EVENING = "2026-06-10T18:00:00+02:00"


def instant(text):
    return int(datetime.fromisoformat(text).timestamp())


def oclock(hours):
    """Return the instant so many hours after MIDNIGHT."""
    return instant(MIDNIGHT) + round(3600 * hours)


def local(instant):
    return dt_util.as_local(dt_util.utc_from_timestamp(instant))


def daily(usual, *spans):
    """Return a function of the instant: `usual`, but for each (from, until, value) of every day."""

    def value_at(instant):
        time = local(instant)
        hour = time.hour + time.minute / 60
        return next((value for since, until, value in spans if since <= hour < until), usual)

    return value_at


usual_price = daily(USUAL, (1, 5, CHEAP), (17, 21, DEAR))
sunshine = daily(0.0, (10, 15, 4.0))


@dataclass
class World:
    """Prices and powers, as functions of UTC epoch seconds."""

    price: object = usual_price
    load_kw: object = lambda instant: 1.0
    solar_kw: object = None
    car_kw: object = None
    """The load sensor counts the car too."""
    export_price: object = None
    zero_export: bool = False
    """The panels give no more than the house and the battery take."""
    limited: object = None
    """Gives what the panels do, from what they could, the house's use and the battery's."""
    slot_seconds: int = 3600
    published_at: int | None = None
    """The local hour from which tomorrow's prices are known. None: only the current one is."""
    price_unit: tuple[str, float] = ("EUR/kWh", 1)
    power_unit: tuple[str, float] = ("kW", 1)
    listing: object = lambda rows: rows
    """Turns true rows of start, end and price into those that the price sensor lists."""
    readings: dict = field(default_factory=dict)
    """States that sensors show whatever the truth, by their role."""

    def listed(self, price, now, since=None):
        """Return the attribute in which a price integration lists prices, if this one does."""
        slot, until = self.slot_seconds, now - now % self.slot_seconds
        if self.published_at is not None:
            midnight = dt_util.start_of_local_day(local(now))
            days = 2 if local(now).hour >= self.published_at else 1
            until = int((midnight + timedelta(days=days)).timestamp())
            since = since or int(midnight.timestamp())
        if since is None:
            return {}
        rows = [(start, start + slot, price(start)) for start in range(since, until, slot)]
        return {
            "raw_today": [
                {
                    "start": local(start).isoformat(),
                    "end": local(end).isoformat(),
                    "value": value * self.price_unit[1],
                }
                for start, end, value in self.listing(rows)
            ]
        }
