"""A home with loads alone."""

import pytest
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er

from ..integration.world import CHEAP, DEAR, EVENING, oclock


@pytest.mark.parametrize("metered", [False, True])
async def test_prices_are_enough_from_the_first_evening(hass, home, car, plug_in, metered):
    home.world.published_at = 13
    await home.async_build(EVENING)
    source = {"kind": "entity", "entity_id": home.sensors["price"]}
    sensors = {"load_entity": home.sensors["load"]} if metered else {}
    home.add_entry(title="home", data={"source": source, "home": sensors}, options={})
    await car.async_add_as()
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    await home.async_call("select.strategy", "select_option", option="deta_i")
    await home.async_call("select.strategy", "select_option", option="adaptive")
    await plug_in()
    assert (home.status, car.status[0]) == ("controlling", "waiting")
    assert car.state("sensor.next_start").state != "unknown"
    with pytest.raises(ServiceValidationError, match="no battery"):
        await home.async_act("override", mode="hold", duration={"hours": 1})

    home.longest_step = 900
    await home.async_run(until=oclock(31))
    assert car.kwh >= 20
    assert car.bill < 20.6 * CHEAP + 0.3 * DEAR
    assert (home.notices_seen, home.events, "battery" in home.entry.options) == (set(), [], False)
    entities = er.async_entries_for_config_entry(er.async_get(hass), home.entry.entry_id)
    assert {it.translation_key for it in entities if not it.config_subentry_id} == {
        "control",
        "current_price",
        "peak_period",
        "savings",
        "status",
        "strategy",
    }
