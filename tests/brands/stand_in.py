"""What a stand-in for a device has to say. Each is in the same home, at the same moment."""

import asyncio

from homeassistant.config_entries import ConfigEntryState
from pytest_homeassistant_custom_component.common import MockConfigEntry

from .registers import Registers, spread

# The battery is at 55 % and charges with 1500 W: 2000 W of solar, 700 W of load, 200 W bought.
HOME = {"level": 55, "battery_power": -1.5, "grid_power": 0.2, "solar": 2.0, "load": 0.7}
# It is told to charge with 2000 W to 90 %, to hold 55 %, and to export 1200 W down to 20 %.
COMMANDS = {"charge": (2.0, 90), "hold": (2.0, 55), "idle": (2.0, 55), "export": (1.2, 20)}


class StandIn:
    profile: str
    checked = "run"
    home_assistant = "newest"
    checkout = None
    """The repository's name, unless the integration is built in."""
    readings = HOME
    lacks = ()
    """The profile's sensors, or its solar limit, that this model does not have."""
    figures = {}
    """The ratings that the profile must find."""
    owners = {}
    """The device's settings, as the owner left them and as normal mode must leave them."""
    modes = {}
    """For each mode, the settings that then differ from the owner's."""
    scratch = ()
    """Settings that mean nothing outside the modes that name them."""
    poll_seconds = 60

    def __init__(self, hass, folder, stack):
        self.hass, self.folder, self.stack = hass, folder, stack
        self.entries = []

    async def start(self):
        """Start the device, and set its integration up."""
        raise NotImplementedError

    async def settings(self):
        """Return the device's own settings, not what the entities show."""
        raise NotImplementedError

    def expected(self, mode):
        return self.owners | self.modes.get(mode, {})

    def ignored(self, mode):
        return {*self.scratch} - {*self.modes.get(mode, {})}

    async def reload(self):
        """Have the integration forget what it keeps in memory."""
        for entry in self.entries:
            assert await self.hass.config_entries.async_reload(entry.entry_id)
        await asyncio.sleep(self.poll_seconds)

    async def add_entry(self, domain, data, **fields):
        entry = MockConfigEntry(domain=domain, data=data, **fields)
        entry.add_to_hass(self.hass)
        await self.hass.config_entries.async_setup(entry.entry_id)
        self._keep(entry)

    async def add_by_flow(self, domain, *answers):
        flow = self.hass.config_entries.flow
        result = await flow.async_init(domain, context={"source": "user"})
        for answer in answers:
            result = await flow.async_configure(result["flow_id"], answer)
        assert result["type"] == "create_entry", (result.get("step_id"), result.get("errors"))
        self._keep(result["result"])

    def leave_out(self, *domains):
        """Keep dependencies that search the network or the USB ports from being set up."""
        self.hass.config.components.update(domains)

    def _keep(self, entry):
        assert entry.state is ConfigEntryState.LOADED, entry.reason
        self.entries.append(entry)
        self.stack.push_async_callback(self.hass.config_entries.async_unload, entry.entry_id)


class ModbusStandIn(StandIn):
    """Its settings are the holding registers that it names, and any other that was written."""

    checked = "registers"

    async def serve(self, readings=None, *, inputs=None):
        self.registers = Registers((readings or {}) | self.owners, inputs)
        port = await self.registers.serve()
        self.stack.push_async_callback(self.registers.close)
        return port

    async def settings(self):
        named = {it for mode in self.modes for it in self.expected(mode)}
        return {it: self.registers.holding.get(it, 0) for it in {*named, *self.registers.written}}

    def expected(self, mode):
        return spread(super().expected(mode))

    def ignored(self, mode):
        return {*self.scratch} - {*spread(self.modes.get(mode, {}))}
