import asyncio
from datetime import UTC, datetime, timedelta

import pytest
from homeassistant.exceptions import HomeAssistantError
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.dynamic_storage.control.config import ControlConfig
from custom_components.dynamic_storage.control.controller import Controller
from custom_components.dynamic_storage.engine.battery import Battery, Mode
from custom_components.dynamic_storage.engine.decision import Decision
from custom_components.dynamic_storage.engine.reasons import Reason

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

    def __init__(self, hass):
        self.hass = hass
        self.now = datetime(2026, 6, 1, tzinfo=UTC)
        self.calls = []
        self.failing, self.deaf, self.slow = set(), set(), set()
        self.errors_to_come = 0
        self.gate = self._gated_call = None
        self._at_gate = asyncio.Event()
        self.disk = None
        self._unreported = {}
        self.reset()
        for domain, service in [
            ("switch", "turn_on"),
            ("switch", "turn_off"),
            ("select", "select_option"),
            ("number", "set_value"),
        ]:
            hass.services.async_register(domain, service, self._handle)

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
        self.config = ControlConfig.from_dict({"dwell_minutes": 0, **config, **changes})
        self.controller = Controller(self.hass, self.config, BATTERY, self._save)
        if self.disk:
            self.controller.restore(self.disk)

    async def apply(self, mode, level=5.0, *, minutes=1, target=None, power=None, why=None, **how):
        self.now += timedelta(minutes=minutes)
        if target is None:
            target = {"charge": 9.0, "hold": level, "idle": level}.get(mode, 1.0)
        reason = Reason(why or "dear")
        decision = Decision(Mode(mode), target, power, reason, 0, 3600, 0.2, 0.1, 0.3)
        await self.controller.async_apply(decision, level, self.now, **how)

    async def release(self, minutes=1, **how):
        self.now += timedelta(minutes=minutes)
        await self.controller.async_release(self.now, **how)

    async def _save(self):
        self.disk = self.controller.as_stored()

    async def _handle(self, call):
        entity_id = call.data["entity_id"]
        entity_id = entity_id if isinstance(entity_id, str) else entity_id[0]
        value = call.data.get("option", call.service.removeprefix("turn_"))
        if "value" in call.data:
            value = float(call.data["value"])
        self.calls.append((entity_id, value))
        if (entity_id, value) == self._gated_call:
            self._at_gate.set()
            await self.gate.wait()
        self.errors_to_come -= 1
        if entity_id in self.failing or self.errors_to_come >= 0:
            raise HomeAssistantError("Modbus error")
        if entity_id in self.slow:
            self._unreported[entity_id] = value
        elif entity_id not in self.deaf and self[entity_id] != "unavailable":
            self.set(entity_id, value)

    async def begin_stalled(self, mode="charge", call=(CHARGE, "on")):
        """Return the task of a command of which one call waits at the gate."""
        self.gate, self._gated_call = asyncio.Event(), call
        task = asyncio.create_task(self.apply(mode))
        await self._at_gate.wait()
        return task

    async def time_out_a_charge(self, seconds):
        task = await self.begin_stalled()
        async_fire_time_changed(self.hass, datetime.now(UTC) + timedelta(seconds=seconds))
        await task

    async def spin(self):
        for _ in range(30):
            await asyncio.sleep(0)


@pytest.fixture
async def rig(hass):
    return Rig(hass)
