from unittest.mock import patch

from ..registers import HOST
from ..stand_in import ModbusStandIn

# From the start of SunSpec's storage model. Limits are in hundredths of a percent.
ENABLED, DISCHARGE_LIMIT, CHARGE_LIMIT, GRID_CHARGING = 5, 12, 13, 17
CHARGE_BIT, DISCHARGE_BIT, STORAGE_MODEL = 1, 2, 124
SITE = {"P_Akku": -1500, "P_Grid": 200, "P_Load": -700, "P_PV": 2000}
SOLAR_API = {
    "GetInverterInfo.cgi": {"1": {"DT": 1, "UniqueID": "12345678", "CustomName": "Gen24"}},
    "GetInverterRealtimeData.cgi": {"PAC": {"Unit": "W", "Value": 500}},
    "GetPowerFlowRealtimeData.fcgi": {
        "Site": SITE | {"Mode": "bidirectional"},
        "Inverters": {},
        "Version": "12",
    },
    "GetStorageRealtimeData.cgi": {
        "0": {
            "Controller": {
                "Details": {"Manufacturer": "BYD", "Model": "HVS", "Serial": "P030T020"},
                "StateOfCharge_Relative": 55,
                "Capacity_Maximum": 10240,
            },
            "Modules": [],
        }
    },
}


async def get_json(_, path, params=None):
    if (name := path.rpartition("/")[2]) == "GetAPIVersion.cgi":
        return {"APIVersion": 1, "BaseURL": "/solar_api/v1/"}
    head = {"Status": {"Code": 0}, "Timestamp": "2026-12-01T12:00:00+00:00"}
    return {"Head": head, "Body": {"Data": SOLAR_API.get(name, {})}}


class Fronius(ModbusStandIn):
    """Its rated power is 5 kW. The readings come from its web API, in place of the client's."""

    profile = "fronius"
    figures = {"capacity": 10.24}
    owners = {ENABLED: 0, DISCHARGE_LIMIT: 9000, CHARGE_LIMIT: 8000, GRID_CHARGING: 0}
    modes = {
        "charge": {ENABLED: DISCHARGE_BIT, DISCHARGE_LIMIT: -4000, GRID_CHARGING: 1},
        "hold": {ENABLED: DISCHARGE_BIT, DISCHARGE_LIMIT: 0},
        "idle": {ENABLED: CHARGE_BIT | DISCHARGE_BIT, DISCHARGE_LIMIT: 0, CHARGE_LIMIT: 0},
        "export": {ENABLED: CHARGE_BIT, CHARGE_LIMIT: -2400},
    }

    async def start(self):
        from fronius_modbus.testing import build_sunspec_map

        sunspec = build_sunspec_map([], storage_wcha_max=5000, storage_soc=55)
        self._start = next(at for at, word in sunspec.items() if word == STORAGE_MODEL)
        port = await self.serve(sunspec | {self._start + at: it for at, it in self.owners.items()})
        self.stack.enter_context(patch("fronius_solarapi.FroniusSolarApi._get_json", get_json))
        data = {"host": HOST, "modbus_port": port, "is_logger": False}
        await self.add_entry("fronius", data, unique_id="12345678", minor_version=2)

    async def settings(self):
        return {at: self.registers.holding[self._start + at] for at in self.owners}
