"""Changes to an entry that is running, and what they leave of its past."""

import pytest
from homeassistant.helpers import entity_registry as er

from ..integration.conftest import home, no_outlook
from ..integration.world import EVENING, oclock
from ..loads.conftest import car, plug_in
from .dialog import Dialog

__all__ = ["car", "home", "no_outlook", "plug_in"]


class RunningDialog(Dialog):
    """Handing a battery back takes time, so the simulated clock runs while an answer is saved."""

    def __init__(self, home):
        super().__init__(home.hass)
        self._home = home

    async def answer(self, **answers):
        await self._home.async_wait(super().answer(**answers))


def entity_ids(home):
    registered = er.async_entries_for_config_entry(er.async_get(home.hass), home.entry.entry_id)
    return {it.entity_id for it in registered}


async def test_a_first_battery_leaves_the_loads_history_and_savings(hass, home, car, plug_in):
    home.world.published_at = 13
    await home.async_build(EVENING)
    source = {"kind": "entity", "entity_id": home.sensors["price"]}
    sensors = {"load_entity": home.sensors["load"]}
    home.add_entry(title="home", data={"source": source, "home": sensors}, options={})
    await car.async_add_as()
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    await plug_in()
    home.longest_step = 900
    await home.async_run(until=oclock(44))
    before, saved = entity_ids(home), float(home.state("sensor.savings").state)
    load_since = home.entry.runtime_data.home.load.start[0]

    dialog = RunningDialog(home)
    await dialog.reconfigure(home.entry, "add_battery")
    await dialog.submit(level_entity=home.sensors["level"])
    await dialog.choose("switches")
    await dialog.submit(charge_switch=home.battery.charge.entity_id)
    await dialog.submit(capacity_kwh=10)
    await home.async_run(minutes=5)

    assert before < entity_ids(home)
    assert saved > 1
    assert abs(float(home.state("sensor.savings").state) - saved) < 0.02
    assert home.entry.runtime_data.home.load.start[0] == load_since
    assert (home.status, home.notices_seen) == ("controlling", set())
    await home.async_run(until=oclock(54))
    assert home.charged_kwh(oclock(48)) > 1


@pytest.mark.parametrize(("factor", "questions"), [(1, []), (1.5, ["doubt_history"])])
async def test_the_price_history_stays_if_the_market_is_the_same(hass, home, factor, questions):
    await home.async_start()
    await home.async_run(minutes=2)
    since = home.entry.runtime_data.prices.history.start[0]
    assert since < home.now - 86400
    old = hass.states.get(home.sensors["price"])
    unit = {"unit_of_measurement": old.attributes["unit_of_measurement"]}
    hass.states.async_set("sensor.other_price", factor * float(old.state), unit)

    dialog = RunningDialog(home)
    await dialog.reconfigure(home.entry, "source")
    await dialog.submit()
    await dialog.submit(entity_id="sensor.other_price")
    assert await dialog.confirm() == questions
    await dialog.choose("price_accepted")
    await home.async_run(minutes=2)

    kept = home.entry.runtime_data.prices.history.start[0] == since
    assert kept == (not questions)
