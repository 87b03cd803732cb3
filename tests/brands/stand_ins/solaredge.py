from ..registers import HOST, text, words
from ..stand_in import ModbusStandIn

CONTROL, AC_POLICY, DEFAULT, TIME_OUT, COMMAND = 0xE004, 0xE005, 0xE00A, 0xE00B, 0xE00D
CHARGE_W, DISCHARGE_W, BATTERY = 0xE00E, 0xE010, 0xE100
REMOTE, OFF, FROM_GRID, MAXIMISE_EXPORT, SELF_CONSUMPTION = 4, 0, 3, 4, 7


def real(value):
    return words("f", value, low_first=True)


def seconds(value):
    return words("I", value, low_first=True)


INVERTER = {
    40000: (*text("SunS", 2), 1, 65, *text("SolarEdge", 16), *text("SE10K-RWS48BEN4", 16)),
    40044: (*text("0004.0020.0036", 8), *text("7E0A1B2C", 16), 1, 103, 50),
    40107: 4,
    40121: 0xFFFF,
    BATTERY: (*text("BYD", 16), *text("LVS", 16), *text("1.0", 16), *text("B0001", 16), 15),
    BATTERY + 66: (*real(9700), *real(5000), *real(4600)),
    BATTERY + 112: (*real(400), *real(3.75), *real(1500)),
    BATTERY + 126: (*real(9700), *real(9000), *real(100), *real(55), 3),
    # Export control is on, with a limit of 7 kW.
    0xE000: (1, 0, *real(7000)),
}
REMOTELY = {CONTROL: REMOTE, DEFAULT: SELF_CONSUMPTION}


class SolarEdge(ModbusStandIn):
    profile = "solaredge_modbus"
    figures = {"capacity": 9.7, "charge_power": 5, "discharge_power": 4.6}
    owners = {
        CONTROL: 1,
        AC_POLICY: 0,
        DEFAULT: OFF,
        TIME_OUT: seconds(1800),
        COMMAND: SELF_CONSUMPTION,
        CHARGE_W: real(4800),
        DISCHARGE_W: real(4400),
    }
    modes = {
        "charge": REMOTELY | {AC_POLICY: 1, COMMAND: FROM_GRID, CHARGE_W: real(2000)},
        "hold": REMOTELY | {DISCHARGE_W: real(0)},
        "idle": REMOTELY | {COMMAND: OFF},
        "export": REMOTELY | {COMMAND: MAXIMISE_EXPORT, DISCHARGE_W: real(1200)},
    }

    async def start(self):
        port = await self.serve(INVERTER)
        self.leave_out("usb")
        connection = {"host": HOST, "port": port, "more_options": {"unit_id": 1}}
        await self.add_by_flow("solaredge_modbus", {"next_step_id": "tcp"}, connection)


class SolarEdgeMulti(SolarEdge):
    profile = "solaredge_modbus_multi"
    checkout = "solaredge-modbus-multi"
    modes = {
        mode: settings | ({} if mode == "hold" else {TIME_OUT: seconds(3600)})
        for mode, settings in SolarEdge.modes.items()
    }

    async def start(self):
        data = {"name": "SolarEdge", "host": HOST, "port": await self.serve(INVERTER)}
        wanted = ("detect_batteries", "advanced_power_control", "adv_storage_control")
        options = dict.fromkeys((*wanted, "adv_site_limit_control"), True)
        await self.add_entry(
            "solaredge_modbus_multi",
            data | {"device_list": [1]},
            options=options,
            version=2,
            minor_version=1,
        )
