import asyncio
import shutil
from pathlib import Path

from homeassistant.setup import async_setup_component
from homeassistant.util import yaml

from ..registers import HOST, words
from ..stand_in import ModbusStandIn

EMS_MODE, COMMAND, POWER_W, MAX_CHARGE, MAX_DISCHARGE = 13049, 13050, 13051, 33046, 33047
FORCED, CHARGE, DISCHARGE, STOP = 2, 0xAA, 0xBB, 0xCC


class Sungrow(ModbusStandIn):
    profile = "sungrow"
    checkout = "Sungrow-SHx-Inverter-Modbus-Home-Assistant"
    figures = {"capacity": 9.6, "charge_power": 5, "discharge_power": 5}
    owners = {EMS_MODE: 0, COMMAND: STOP, POWER_W: 700, MAX_CHARGE: 450, MAX_DISCHARGE: 420}
    modes = {
        "charge": {EMS_MODE: FORCED, COMMAND: CHARGE, POWER_W: 2000},
        "hold": {MAX_DISCHARGE: 1},
        "idle": {EMS_MODE: FORCED},
        "export": {EMS_MODE: FORCED, COMMAND: DISCHARGE, POWER_W: 1200},
    }

    async def start(self):
        watts = {5213: -1500, 5600: 200, 5016: 2000, 13007: 700}
        inputs = {address: words("i", it, low_first=True) for address, it in watts.items()}
        port = await self.serve({13086: 0x55}, inputs=inputs | {13022: 550, 5638: 960, 5622: 1000})
        secrets = {
            "host_ip": HOST,
            "port": port,
            "wait_milliseconds": 5,
            "device_address": 1,
            "sbr_device_address": 200,
            "battery_max_power": 5000,
        }
        folder = Path(self.hass.config.config_dir)
        lines = (f"sungrow_modbus_{name}: {value}\n" for name, value in secrets.items())
        (folder / "secrets.yaml").write_text("".join(lines))
        package = shutil.copy(self.folder / "modbus_sungrow.yaml", folder)
        config = yaml.load_yaml(package, yaml.Secrets(folder))
        del config["sensor"]  # A filter, which needs the recorder.
        for domain in ("modbus", "template"):
            assert await async_setup_component(self.hass, domain, config)
        self.stack.push_async_callback(self._stop)
        await asyncio.sleep(15)

    async def _stop(self):
        await self.hass.services.async_call("modbus", "stop", {"hub": "SungrowSHx"}, blocking=True)
