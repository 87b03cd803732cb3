from ..registers import HOST, text, words
from ..stand_in import ModbusStandIn

REMOTE, MODE, CHARGE_W, DISCHARGE_W, CUT_OFF = 40029, 40031, 40032, 40034, 40048
STANDBY, SELF_CONSUMPTION, CHARGE_PV_FIRST, DISCHARGE_PV_FIRST = 1, 2, 4, 5


class Sigenergy(ModbusStandIn):
    profile = "sigen"
    checkout = "Sigenergy-Local-Modbus"
    figures = {"capacity": 16.12, "charge_power": 8.4, "discharge_power": 9.6}
    owners = {
        REMOTE: 0,
        MODE: SELF_CONSUMPTION,
        CHARGE_W: words("I", 7000),
        DISCHARGE_W: words("I", 6500),
        CUT_OFF: 70,
    }
    modes = {
        "charge": {REMOTE: 1, MODE: CHARGE_PV_FIRST, CHARGE_W: words("I", 2000)},
        "hold": {REMOTE: 1, CUT_OFF: 550},
        "idle": {REMOTE: 1, MODE: STANDBY},
        "export": {REMOTE: 1, MODE: DISCHARGE_PV_FIRST, DISCHARGE_W: words("I", 1200)},
    }
    poll_seconds = 10

    async def start(self):
        longs = {30005: 200, 30031: 500, 30035: 2000, 30037: 1500, 30282: 700, 30284: 700}
        longs |= {30068: 8400, 30070: 9600, 30083: 1612}
        readings = {address: words("i", value) for address, value in longs.items()}
        port = await self.serve(readings | {30014: 550, 30500: text("SigenStor EC 10.0 TP", 15)})
        # The plant is unit 247, and the inverter has none of its registers.
        self.registers.lacks = lambda unit, address: unit != 247 and address < 30500
        self.leave_out("recorder")
        await self.add_by_flow("sigen", {"host": HOST, "port": port, "read_only": False})
