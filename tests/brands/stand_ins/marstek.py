from ..registers import HOST
from ..stand_in import ModbusStandIn

CONTROL, FORCE, CHARGE_W, DISCHARGE_W, WORK_MODE = 42000, 42010, 42020, 42021, 43000
ON, OFF = 0x55AA, 0x55BB


class MarstekVenusE(ModbusStandIn):
    profile = "marstek_modbus"
    checkout = "marstek_venus_modbus"
    figures = {"capacity": 5.12}
    owners = {CONTROL: OFF, FORCE: 0, WORK_MODE: 1}
    modes = {
        "charge": {CONTROL: ON, FORCE: 1, CHARGE_W: 2000},
        "idle": {CONTROL: ON},
        "export": {CONTROL: ON, FORCE: 2, DISCHARGE_W: 1200},
    }
    scratch = (CHARGE_W, DISCHARGE_W)
    version = "E v3"

    async def start(self):
        port = await self.serve({34002: 550, 32104: 55, 30001: 1500, 32105: 5120})
        answers = {"host": HOST, "port": port, "device_version": self.version}
        await self.add_by_flow("marstek_modbus", answers)


class MarstekVenusA(MarstekVenusE):
    """It takes less than it is told."""

    modes = MarstekVenusE.modes | {"charge": {CONTROL: ON, FORCE: 1, CHARGE_W: 1500}}
    version = "A"
