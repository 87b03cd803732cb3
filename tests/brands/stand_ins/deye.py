from ..registers import HOST
from ..stand_in import ModbusStandIn

MAX_CHARGE_A, MAX_DISCHARGE_A, GRID_CHARGE_A, GRID_CHARGE, WORK_MODE = 108, 109, 128, 130, 142
PROGRAM_W, PROGRAM_LEVEL, PROGRAM_CHARGING = 154, 166, 172
# 200 Ah at 50 V, with levels in percent and the programs on for the whole week.
READINGS = {
    0: 5,
    102: 200,
    111: 1,
    146: 255,
    587: (5000, 55),
    590: -1500,
    636: 500,
    619: 200,
    672: 2000,
}


class Deye(ModbusStandIn):
    profile = "solarman"
    checkout = "ha-solarman"
    # The integration estimates the capacity, once it has seen the battery charge.
    figures = {"capacity": None}
    owners = {
        MAX_CHARGE_A: 120,
        MAX_DISCHARGE_A: 110,
        GRID_CHARGE_A: 25,
        GRID_CHARGE: 0,
        WORK_MODE: 2,
        PROGRAM_W: (5000, 5000, 4000, 4000, 3000, 3000),
        PROGRAM_LEVEL: (10, 15, 20, 25, 30, 35),
        PROGRAM_CHARGING: (0, 1, 0, 2, 0, 0),
    }
    modes = {
        "charge": {
            GRID_CHARGE_A: 40,
            GRID_CHARGE: 1,
            PROGRAM_LEVEL: (90,) * 6,
            PROGRAM_CHARGING: (1,) * 6,
        },
        "hold": {MAX_DISCHARGE_A: 0},
        "idle": {MAX_DISCHARGE_A: 0, MAX_CHARGE_A: 0},
        "export": {PROGRAM_W: (1200,) * 6, PROGRAM_LEVEL: (20,) * 6, WORK_MODE: 0},
    }

    async def start(self):
        # All that its set-up does apart from the entry is to add actions and search for loggers.
        self.leave_out("solarman", "dhcp", "network")
        options = {"transport": "modbus_tcp", "lookup_file": "deye_p3.yaml"}
        options |= {"host": HOST, "port": await self.serve(READINGS)}
        await self.add_entry("solarman", {}, options=options, version=2, minor_version=0)
