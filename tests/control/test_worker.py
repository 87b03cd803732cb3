"""What the workers of all kinds do alike."""

import pytest
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.dynamic_storage.control.config import ControlConfig
from custom_components.dynamic_storage.control.surroundings import Surroundings
from custom_components.dynamic_storage.control.writer import Writer
from custom_components.dynamic_storage.devices.battery.controller import Controller
from custom_components.dynamic_storage.devices.battery.wish import Wish
from custom_components.dynamic_storage.support.faults import Faults

from .conftest import ACTIONS, BATTERY, CHARGE, MODE_SELECT, POWER, SELECT, SWITCHES, charges


@pytest.mark.parametrize("config", [SWITCHES, ACTIONS], ids=lambda config: config["method"])
async def test_the_owners_word_ends_a_release_that_gets_no_answer(rig, config):
    rig.start(config)
    await rig.apply("charge")
    await rig.begin_stalled("discharge", (CHARGE, "off"))
    await rig.wait(3)
    rig._gated_call = None

    rig.controller.follow(Wish.release(rig.battery), rig.battery, by_user=True)
    await rig.wait(20)
    assert rig[CHARGE] == "off"


async def test_prices_that_turn_every_five_minutes_stay_below_the_bound(rig):
    rig.start(MODE_SELECT, dwell_minutes=0)
    for mode in ("charge", "export") * 15:
        await rig.apply(mode)
    assert (charges(rig), rig.controller.is_switched_too_often) == (15, False)


async def test_a_power_that_is_cut_without_end_reaches_the_bound(rig):
    rig.start(MODE_SELECT)
    rig.number(POWER, 4000, "W", 0, 6000, 0.001)
    for cut in range(60):
        await rig.apply("charge", minutes=0, power=5 * 0.85**cut)
    assert (rig[SELECT], rig[POWER]) == ("Discharge", "4000.0")
    assert len(rig.calls) < 40


async def test_a_value_that_the_device_rounded_is_not_taken_for_the_owners(rig):
    rig.start(MODE_SELECT)
    await rig.apply("charge", power=2.45)
    rig.set(POWER, 2400.0)
    rig.deaf.add(POWER)
    await rig.release()
    rig.deaf.clear()
    await rig.release(minutes=3)
    await rig.release(minutes=3)
    assert rig[POWER] == "4000.0"


async def test_one_batterys_fault_is_not_erased_by_another(hass, monkeypatch):
    around = Surroundings(hass, MockConfigEntry(), Faults(), None, lambda: None, None)
    broken, sound = (Controller(around, ControlConfig(), BATTERY) for _ in range(2))
    monkeypatch.setattr(broken.writer, "observe", None)
    broken.advance()
    sound.advance()
    assert list(around.faults.values()) == ["TypeError"]


@pytest.mark.parametrize("triggers", [{}, {"triggers": {"trigger": "event", "event_type": "x"}}])
async def test_a_template_switch_is_not_asked_to_update(hass, caplog, triggers):
    switch = {"name": "charge", "turn_on": [], "turn_off": []}
    assert await async_setup_component(
        hass, "template", {"template": triggers | {"switch": switch}}
    )
    await hass.async_block_till_done()
    assert hass.states.get(CHARGE)

    assert not await Writer(hass, None).async_wait_for(CHARGE, lambda: False, 0.01)
    assert not [it for it in caplog.records if it.levelname == "ERROR"]
