"""Made-up prices, and the sensor that lists them."""

from datetime import timedelta
from functools import cache

from .clock import HOUR

ENTITY_ID = "sensor.price"
PUBLISHED_HOUR = 13


def draw_tariff(rng):
    return {
        "slot_minutes": rng.choice((15, 30, 60, 60)),
        "published": rng.random() < 0.85,
        "negative_noons": rng.random() < 0.4,
        "flat_nights": rng.random() < 0.3,
        "fee": rng.choice((0.0, 0.02, 0.15)),
        "export": rng.choice(("market", "market", "fixed")),
    }


class Tariff:
    def __init__(self, home, spec):
        self.home = home
        self.spec = spec
        self.slot = 60 * spec["slot_minutes"]
        self.stopped = False
        self._of_slot = cache(self._draw_price)
        # Slots begin on the local hour, also where that is half an hour off.
        self._offset = home.local(home.start).utcoffset().total_seconds() % self.slot
        home.entry.data["source"] = {"kind": "entity", "entity_id": ENTITY_ID}
        home.entry.options["tariff"] = {"fee": spec["fee"], "export": spec["export"]}
        home.clock.every(self.slot, self.show, offset=1 - self._offset)

    def market(self, instant):
        return self._of_slot(int(instant - (instant + self._offset) % self.slot))

    def mean(self, since, seconds):
        instants = range(int(since), int(since + seconds), 300)
        return sum(map(self.market, instants)) / len(instants)

    def show(self):
        home = self.home
        if not home.hass:
            return
        if self.stopped:
            home.hass.states.async_set(ENTITY_ID, "unavailable")
            return
        attributes = {"unit_of_measurement": "EUR/kWh"}
        if self.spec["published"]:
            known = home.local().hour >= PUBLISHED_HOUR
            attributes |= {"raw_today": self._rows(0), "raw_tomorrow": self._rows(1) * known}
        home.hass.states.async_set(ENTITY_ID, self.market(home.now), attributes)

    def _rows(self, days_ahead):
        local = self.home.local
        midnight = local().replace(hour=0, minute=0, second=0, microsecond=0)
        since, until = (int((midnight + timedelta(days_ahead + it)).timestamp()) for it in (0, 1))
        return [
            {"start": local(it), "end": local(it + self.slot), "value": self.market(it)}
            for it in range(since, until, self.slot)
        ]

    def _draw_price(self, start):
        hour = self.home.local(start).hour
        rng = self.home.rng(f"price {start}")
        if hour < 6 and self.spec["flat_nights"]:
            return round(0.08 + rng.uniform(0, 0.01), 4)
        usual = 0.24
        if 1 <= hour < 5:
            usual = 0.07
        elif 11 <= hour < 15 and self.spec["negative_noons"]:
            usual = -0.06
        elif 17 <= hour < 21:
            usual = 0.45
        drift = self.home.rng(f"drift {start // (6 * HOUR)}").uniform(0.8, 1.2)
        return round(usual * drift + rng.gauss(0, 0.012), 4)
