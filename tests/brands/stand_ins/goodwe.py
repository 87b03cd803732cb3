from homeassistant.config_entries import HANDLERS
from homeassistant.loader import async_get_integration

from ..registers import HOST, text, words
from ..stand_in import ModbusStandIn

RESERVE, EMS_MODE, EMS_W = 45356, 47511, 47512
AUTO, CHARGE_PV, DISCHARGE_PV, STANDBY, CHARGE_BATTERY = 1, 2, 3, 8, 11
READINGS = {
    35000: (1, 10000, 1, *text("9010KETU000W0000", 8), *text("GW10K-ET  ", 5), 10, 10, 0, 23),
    35100: (0x1A0C, 0x170C, 0),
    35105: words("I", 2000),
    35140: -200,
    35182: (*words("i", -1500), 3),
    37007: 55,
}


class GoodWe(ModbusStandIn):
    profile = "goodwe/core"
    owners = {RESERVE: 15}
    modes = {"hold": {RESERVE: 55}}
    version = {"version": 2}

    async def start(self):
        # Two integrations have this domain, and the flow of the one imported last would stay.
        integration = await async_get_integration(self.hass, "goodwe")
        HANDLERS["goodwe"] = (await integration.async_get_platform("config_flow")).GoodweFlowHandler
        data = {"host": HOST, "port": await self.serve(READINGS), "model_family": "ET"}
        await self.add_entry("goodwe", data | {"protocol": "TCP"}, **self.version)


class GoodWeWithEms(GoodWe):
    profile = "goodwe/ems"
    checkout = "home-assistant-goodwe-inverter"
    owners = {EMS_MODE: AUTO, EMS_W: 300}
    modes = {
        "charge": {EMS_MODE: CHARGE_BATTERY, EMS_W: 2000},
        "hold": {EMS_MODE: CHARGE_PV, EMS_W: 0},
        "idle": {EMS_MODE: STANDBY},
        "export": {EMS_MODE: DISCHARGE_PV, EMS_W: 1200},
    }
    version = {"version": 1, "minor_version": 2}
