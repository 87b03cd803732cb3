from ..registers import HOST
from ..stand_in import ModbusStandIn

WORK_MODE, REMOTE, TIME_OUT, POWER_W = 41000, 44000, 44001, 44002
SELF_USE, FEED_IN_FIRST, BACK_UP = 0, 1, 2


class FoxH1(ModbusStandIn):
    profile = "foxess_modbus/work_mode"
    checkout = "foxess_modbus"
    # On 2026.12 the integration fails to set up its computed sensors.
    home_assistant = "oldest"
    owners = {WORK_MODE: SELF_USE, REMOTE: 0}
    modes = {
        "charge": {WORK_MODE: BACK_UP, REMOTE: 1, TIME_OUT: 30, POWER_W: -2000},
        "hold": {WORK_MODE: BACK_UP},
        "export": {WORK_MODE: FEED_IN_FIRST, REMOTE: 1, TIME_OUT: 30, POWER_W: 1200},
    }
    scratch = (TIME_OUT, POWER_W)
    lacks = ("solar_limit",)
    values = {11036: 55, 11008: -1500, 11021: -200, 11002: 2000, 11023: 700, 11058: 1, 41010: 100}
    connection = {"inverter_conn": "AUX", "adapter_id": "network_other"}

    async def start(self):
        port = await self.serve(self.values)
        self._watchdog = None
        self.registers.after_write = self._feed_watchdog
        inverter = self.connection | {
            "inverter_base": "H1",
            "inverter_model": "H1-5.0-E",
            "modbus_type": "tcp",
            "modbus_slave": 247,
            "host": f"{HOST}:{port}",
            "entity_id_prefix": "",
            "unique_id_prefix": "",
            "friendly_name": "",
        }
        await self.add_entry("foxess_modbus", {"inverters": {"one": inverter}}, version=7)
        # The solar power is a sum of other entities, which it finds from the second start.
        await self.reload()

    def _feed_watchdog(self):
        """The inverter ends remote control when the integration falls silent."""
        holding = self.registers.holding
        if self._watchdog:
            self._watchdog.cancel()
        if seconds := holding.get(TIME_OUT):
            self._watchdog = self.hass.loop.call_later(seconds, holding.update, {REMOTE: 0})


class FoxH1OnLan(FoxH1):
    profile = "foxess_modbus/lan"
    owners = {REMOTE: 0}
    modes = {
        "charge": {REMOTE: 1, TIME_OUT: 20, POWER_W: -2000},
        "export": {REMOTE: 1, TIME_OUT: 20, POWER_W: 1200},
    }
    values = {31024: 55, 31022: -1500, 31014: -200, 31002: 2000, 31016: 700, 31029: 1}
    connection = {"inverter_conn": "LAN", "adapter_id": "direct"}
