"""An invented market, and a provider with a clock of its own."""

import json
from datetime import UTC, datetime

from custom_components.dynamic_storage.prices import (
    PriceProvider,
    SourceConfig,
    Tariff,
    async_probe,
)
from custom_components.dynamic_storage.support.storage import encode_part, restore_part

MINUTE, HOUR, DAY = 60, 3600, 86400


def at(text):
    return int(datetime.fromisoformat(text).timestamp())


def utc(instant):
    return datetime.fromtimestamp(instant, UTC)


def iso(instant):
    return utc(instant).strftime("%Y-%m-%dT%H:%M:%SZ")


MIDNIGHT = at("2026-01-15T00:00Z")
NOW = MIDNIGHT + 10 * HOUR + 17 * MINUTE


def market(instant):
    """A price per kWh that changes every hour, and is sometimes zero or negative."""
    return (instant // HOUR * 7 % 23 - 4) / 100


class Entry:
    """A provider as the integration uses it."""

    def __init__(self, hass, source, tariff=None, days=10, now=NOW):
        self.now = now
        self._arguments = hass, SourceConfig.from_dict(source), Tariff.from_dict(tariff or {}), days
        self.provider = PriceProvider(*self._arguments)

    async def update(self, now=None, **options):
        self.now = now or self.now
        await self.provider.async_update(utc(self.now), **options)
        return self

    async def run(self, seconds, step=MINUTE):
        for now in range(self.now + step, self.now + seconds + 1, step):
            await self.update(now)

    def stored(self):
        return json.loads(json.dumps(encode_part(self.provider), allow_nan=False))

    def restart(self):
        stored = self.stored()
        self.provider = PriceProvider(*self._arguments)
        restore_part(self.provider, stored)

    @property
    def prices(self):
        return self.provider.prices(utc(self.now))

    @property
    def health(self):
        return self.provider.health(utc(self.now))

    @property
    def price_now(self):
        return self.prices.price.at(self.now)

    def wrong_hours(self, since, until, expected=market):
        """The hours whose price is missing or is not the expected one."""
        price = self.prices.price
        return [
            iso(hour)
            for hour in range(since // HOUR * HOUR, until // HOUR * HOUR, HOUR)
            for value in {price.at(hour), price.at(hour + HOUR - 1)}
            if value is None or abs(value - expected(hour)) > 1e-9
        ]


def show(hass, value, entity_id="sensor.price", unit="EUR/kWh", **attributes):
    hass.states.async_set(entity_id, value, {"unit_of_measurement": unit, **attributes})


def publish(hass, since, until, step=HOUR, price=market, **options):
    """Show prices as the custom Nord Pool integration lists them."""
    rows = [
        {"start": utc(start), "end": utc(start + step), "value": price(start)}
        for start in range(since, until, step)
    ]
    show(hass, "0", raw_today=rows, **options)


async def probe(hass, entity_id="sensor.price", **tariff):
    source = SourceConfig.from_dict({"kind": "entity", "entity_id": entity_id})
    return await async_probe(hass, source, Tariff.from_dict(tariff))
