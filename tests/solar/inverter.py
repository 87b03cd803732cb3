"""Solar limits for the simulated home, on the battery's own slow and lossy line."""

from ..integration.battery import Number, Switch
from ..integration.world import daily, oclock

OWNERS = {"export_limit": 3000.0, "output": 70.0, "may_export": True}
# Export costs from 11 to 14, and from 12 to 13 importing pays.
PRICE = daily(0.3, (11, 12, 0.05), (12, 13, -0.2), (13, 14, 0.05), (17, 21, 0.5))
EXPORT_PRICE = daily(0.08, (11, 14, -0.1))


def set_to(number, value):
    return [{"action": "number.set_value", "data": {"entity_id": number, "value": value}}]


EXPORT, OUTPUT, SWITCH = "number.home_export_limit", "number.home_output", "switch.home_may_export"
WAYS = {
    "numbers": {"method": "entities", "export_entity": EXPORT, "production_entity": OUTPUT},
    "switch": {"method": "entities", "export_entity": SWITCH},
    "actions": {
        "method": "actions",
        "actions": {
            "no_export": set_to(EXPORT, 0),
            "off": set_to(OUTPUT, 0),
            "none": set_to(EXPORT, 3000) + set_to(OUTPUT, 70),
        },
    },
    "advice": {},
}


def settings(home):
    return {key: home.battery.settings[key] for key in OWNERS}


def writes(home):
    return [(key, value) for key, value in home.battery.calls if key in OWNERS]


async def async_start(home, hour, way="numbers", *, control=True, **changes):
    """Start a sunny day with a full battery, so that the surplus is exported."""
    battery, world = home.battery, home.world
    battery.settings |= OWNERS
    battery.level_kwh = 10.0

    def limited(sun_kw, use_kw, battery_kw):
        now = battery.settings
        sold_kw = now["export_limit"] / 1000 * now["may_export"]
        return min(sun_kw, now["output"] / 10, max(use_kw + battery_kw + sold_kw, 0))

    world.price, world.export_price, world.published_at = PRICE, EXPORT_PRICE, 13
    world.solar_kw, world.limited = world.solar_kw or daily(0.0, (9, 16, 3.5)), limited
    await home.async_prepare(oclock(hour), solar=WAYS[way], **changes)
    watts = {"native_max_value": 10000, "native_unit_of_measurement": "W"}
    for domain, entity in (
        ("number", Number(battery, "export_limit", **watts)),
        ("number", Number(battery, "output", native_unit_of_measurement="%")),
        ("switch", Switch(battery, "may_export")),
    ):
        await home.hass.data[domain].async_add_entities([entity])
        battery._entities.append(entity)
    await home.async_set_up()
    if control:
        await home.async_call("switch.control", "turn_on")
