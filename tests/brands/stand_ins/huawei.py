from ..registers import HOST, text, words
from ..stand_in import ModbusStandIn

MAX_CHARGE_W, MAX_DISCHARGE_W, MINUTES, FORCE = 47075, 47077, 47083, 47100
BY_LEVEL, CHARGE_W, DISCHARGE_W = 47246, 47247, 47249
# The library writes this back as it was, to see whether it may write.
TIME_ZONE = 43006


def long(value):
    return words("i", value)


READINGS = {
    30000: (*text("SUN2000-10KTL-M1", 15), *text("HV2140012345", 10)),
    30071: 2,
    32064: long(2000),
    37046: (*long(5000), *long(4800)),
    37100: 1,
    37113: long(-200),
    37125: 1,
    37758: (*long(10000), 550),
    37765: long(1500),
    47000: 2,
}


class Huawei(ModbusStandIn):
    profile = "huawei_solar"
    checkout = "huawei_solar"
    figures = {"capacity": 10, "charge_power": 5, "discharge_power": 4.8}
    owners = {MAX_CHARGE_W: long(4500), MAX_DISCHARGE_W: long(4200), FORCE: 0, BY_LEVEL: 0}
    modes = {
        "charge": {FORCE: 1, MINUTES: 15, CHARGE_W: long(2000)},
        "hold": {MAX_DISCHARGE_W: long(0)},
        "idle": {MAX_DISCHARGE_W: long(0), MAX_CHARGE_W: long(0)},
        "export": {FORCE: 2, MINUTES: 15, DISCHARGE_W: long(1200)},
    }
    scratch = (MINUTES, TIME_ZONE, *range(CHARGE_W, CHARGE_W + 4))

    async def start(self):
        data = {"host": HOST, "port": await self.serve(READINGS), "slave_ids": [1]}
        self.leave_out("usb")
        await self.add_entry(
            "huawei_solar", data | {"enable_parameter_configuration": True}, minor_version=2
        )
