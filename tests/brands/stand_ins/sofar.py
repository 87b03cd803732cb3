from ..registers import HOST, text, words
from ..stand_in import ModbusStandIn
from .solax_modbus import SolaxModbus

USE_MODE, SET_POINTS, SELF_USE, PASSIVE = 0x1110, 0x1187, 0, 3
READINGS = {0x445: text("SP1ES110N12345", 7), 0x488: -20, 0x4AF: 70, 0x5C4: 20, 0x667: (15, 55)}
# Each block of 64 registers begins with a mask of those that the inverter has.
MASKS = dict.fromkeys(range(1024, 5120, 64), (65535,) * 4)


def passive(least, most):
    return {USE_MODE: PASSIVE, SET_POINTS: words("iii", 0, least, most)}


class Sofar(ModbusStandIn):
    profile = "sofar"
    owners = {USE_MODE: SELF_USE}
    modes = {
        "charge": passive(2000, 2000),
        "hold": passive(0, 20000),
        "idle": passive(0, 0),
        "export": passive(-1200, -1200),
    }
    scratch = range(SET_POINTS, SET_POINTS + 6)

    async def start(self):
        connection = {"host": HOST, "port": await self.serve(MASKS | READINGS)}
        self.leave_out("usb")
        await self.add_by_flow("sofar", {"next_step_id": "tcp"}, connection)


class SofarThroughSolax(SolaxModbus, Sofar):
    profile = "solax_modbus_sofar"

    async def start(self):
        await self.add("sofar", await self.serve(MASKS | READINGS))
