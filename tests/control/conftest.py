import asyncio
import json
import math
from dataclasses import replace

import pytest
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.dynamic_storage.control.config import ControlConfig
from custom_components.dynamic_storage.control.surroundings import Surroundings
from custom_components.dynamic_storage.devices.battery.controller import Controller
from custom_components.dynamic_storage.devices.battery.wish import Wish
from custom_components.dynamic_storage.engine.battery import Battery, Mode
from custom_components.dynamic_storage.engine.decision import Decision
from custom_components.dynamic_storage.engine.reasons import Reason
from custom_components.dynamic_storage.home.readings import HomeReading, Sample
from custom_components.dynamic_storage.support.faults import Faults

from ..integration.clock import loop_of

BATTERY = Battery(10, reserve_kwh=1, charge_kw=5, discharge_kw=5, efficiency=0.9)
CHARGE, DISCHARGE = "switch.charge", "switch.discharge"
SELECT, POWER, EXPORT_POWER, TARGET = "select.mode", "number.in", "number.out", "number.target"
OPTIONS = {mode.value: mode.value.title() for mode in Mode}


def step(action, entity_id, **data):
    return {"action": action, "target": {"entity_id": entity_id}, "data": data}


SWITCHES = {"method": "switches", "charge_switch": CHARGE, "discharge_switch": DISCHARGE}
FORCING = {**SWITCHES, "discharge_switch_forces": True}
MODE_SELECT = {
    "method": "select",
    "mode_select": SELECT,
    "options": OPTIONS,
    "charge_power_number": POWER,
    "export_power_number": EXPORT_POWER,
    "charge_target_number": TARGET,
}
# Each mode changes something else, and only the normal one puts it back.
ACTIONS = {
    "method": "actions",
    "actions": {
        "discharge": [
            step("switch.turn_off", CHARGE),
            step("switch.turn_on", DISCHARGE),
            step("select.select_option", SELECT, option="Discharge"),
            step("number.set_value", POWER, value=4000),
        ],
        "charge": [
            step("number.set_value", POWER, value="{{ power_w }}"),
            step("switch.turn_on", CHARGE),
        ],
        "hold": [step("switch.turn_off", DISCHARGE)],
        "export": [step("select.select_option", SELECT, option="Export")],
    },
}
SET_UPS = {"switches": SWITCHES, "forcing": FORCING, "select": MODE_SELECT, "actions": ACTIONS}
each_driver = pytest.mark.parametrize(
    "config", [SWITCHES, MODE_SELECT, ACTIONS], ids=lambda config: config["method"]
)


def charges(rig):
    return rig.calls.count((CHARGE, "on")) + rig.calls.count((SELECT, "Charge"))


class Rig:
    """An inverter's entities, which can fail in several ways, and a controller for them."""

    def __init__(self, hass, freezer):
        self.hass, self.freezer, self.loop = hass, freezer, loop_of(hass)
        self.controller = None
        self.calls = []
        self.failing, self.deaf, self.slow = set(), set(), set()
        self.errors_to_come = 0
        self.gate = self._gated_call = None
        self.disk = None
        self._unreported = {}
        self.reset()
        hass.bus.async_listen("state_changed", callback(lambda _: self._changed()))
        for domain, service in [
            ("switch", "turn_on"),
            ("switch", "turn_off"),
            ("select", "select_option"),
            ("number", "set_value"),
        ]:
            hass.services.async_register(domain, service, self._handle)

    def _changed(self):
        if self.controller:
            self.controller.advance()

    def reset(self, discharge="on"):
        states = self.hass.states
        states.async_set(CHARGE, "off")
        states.async_set(DISCHARGE, discharge)
        states.async_set(SELECT, "Discharge", {"options": list(OPTIONS.values())})
        self.number(POWER, 4000, "W", 0, 6000, 50)
        self.number(EXPORT_POWER, 3.5, "kW", 0, 4.6, 0.1)
        self.number(TARGET, 100, "%", 10, 100, 1)

    def number(self, entity_id, value, unit, lowest, highest, step):
        attributes = {"unit_of_measurement": unit, "min": lowest, "max": highest, "step": step}
        self.hass.states.async_set(entity_id, float(value), attributes)

    def set(self, entity_id, value):
        self.hass.states.async_set(entity_id, value, self.hass.states.get(entity_id).attributes)

    def __getitem__(self, entity_id):
        return self.hass.states.get(entity_id).state

    def states(self):
        return {state.entity_id: state.state for state in self.hass.states.async_all()}

    def poll(self):
        while self._unreported:
            self.set(*self._unreported.popitem())

    def start(self, config, **changes):
        """Start Home Assistant, or start it again with whatever is on disk."""
        self.kill()
        self.config = ControlConfig.from_dict({**config, **changes})
        self.battery = replace(BATTERY, modes=self.config.modes)
        around = Surroundings(self.hass, MockConfigEntry(), Faults(), None, lambda: 0, self._save)
        self.controller = Controller(around, self.config, BATTERY)
        if self.disk:
            self.controller.restore(self.disk)

    def kill(self):
        if self.controller:
            self.controller.stop()

    async def wait(self, seconds):
        """Move the clock from timer to timer."""
        await self.loop.async_settle()
        while seconds > 0:
            step = min(seconds, max(math.ceil(min(self.loop.seconds_to_next_timer(), 1e6)), 1))
            self.freezer.tick(step)
            seconds -= step
            await self.loop.async_settle()

    async def apply(self, mode, level=5.0, *, minutes=5, target=None, power=None, **how):
        """Let the dwell time pass, and pass a decision on. None is no decision."""
        await self.wait(60 * minutes)
        if target is None:
            target = {"charge": 9.0, "hold": level, "idle": level}.get(mode, 1.0)
        reason, ended = Reason(how.get("why", "dear")), how.get("ended", ())
        decision = mode and Decision(Mode(mode), target, power, reason, 0, 3600, ended=ended)
        reading = HomeReading(level, None, None, how.get("car_charging", False), level)
        self.controller.observe(Sample(level))
        wish = Wish.of(decision, reading, self.battery, self.controller.active_mode)
        self.controller.follow(wish, self.battery, by_user=how.get("by_user", False))
        await self.loop.async_settle()

    async def release(self, minutes=1):
        """Have Control be off."""
        await self.wait(60 * minutes)
        self.controller.follow(Wish.release(self.battery), self.battery)
        await self.loop.async_settle()

    async def let_go(self, seconds=45):
        """Unload, and return whether the owner has to be warned."""
        task = asyncio.create_task(self.controller.async_let_go(seconds))
        await self.loop.async_settle()
        while not task.done():
            await self.wait(1)
        return self.controller.sending.may_be_stuck

    async def _save(self):
        self.disk = json.loads(json.dumps(self.controller.as_stored()))

    async def _handle(self, call):
        entity_id = call.data["entity_id"]
        entity_id = entity_id if isinstance(entity_id, str) else entity_id[0]
        value = call.data.get("option", call.service.removeprefix("turn_"))
        if "value" in call.data:
            value = float(call.data["value"])
        self.calls.append((entity_id, value))
        if (entity_id, value) == self._gated_call:
            await self.gate.wait()
        self.errors_to_come -= 1
        if entity_id in self.failing or self.errors_to_come >= 0:
            raise HomeAssistantError("Modbus error")
        if entity_id in self.slow:
            self._unreported[entity_id] = value
        elif entity_id not in self.deaf and self[entity_id] != "unavailable":
            self.set(entity_id, value)

    async def begin_stalled(self, mode="charge", call=(CHARGE, "on")):
        """Send a command of which one call waits at the gate."""
        self.gate, self._gated_call = asyncio.Event(), call
        await self.apply(mode)
        assert self.calls[-1] == call


@pytest.fixture
async def rig(hass, freezer):
    rig = Rig(hass, freezer)
    yield rig
    rig.kill()
    await rig.loop.async_settle()
