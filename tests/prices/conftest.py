import pytest

from .common import NOW, Entry, utc


class SensorEntry(Entry):
    """An entry on an entity, whose clock is Home Assistant's too."""

    async def update(self, now=None, **options):
        self.freezer.move_to(utc(now or self.now))
        return await super().update(now, **options)


@pytest.fixture
def follow(hass, freezer):
    """Make an entry that takes its prices from an entity."""
    freezer.move_to(utc(NOW))

    def make(entity_id="sensor.price", unit=None, **options):
        lists = {name: options.pop(name) for name in list(options) if name.startswith("list_")}
        source = {"kind": "entity", "entity_id": entity_id, "unit": unit, **lists}
        entry = SensorEntry(hass, source, **options)
        entry.freezer = freezer
        return entry

    return make
