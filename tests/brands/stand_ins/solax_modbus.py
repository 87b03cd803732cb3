from ..registers import HOST
from ..stand_in import ModbusStandIn


class SolaxModbus(ModbusStandIn):
    """The integration has a plug-in for each of several brands."""

    checkout = "homeassistant-solax-modbus"

    async def add(self, plugin, port):
        self.leave_out("usb")
        options = {"name": "Inverter", "plugin": plugin, "interface": "tcp", "scan_interval": 15}
        await self.add_entry("solax_modbus", {}, options=options | {"host": HOST, "port": port})
