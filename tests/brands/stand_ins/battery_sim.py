import asyncio

from ..stand_in import StandIn

METER = {"unit_of_measurement": "kWh", "device_class": "energy", "state_class": "total_increasing"}


class BatterySim(StandIn):
    """It is its own device, so what counts is the power with a load and with a surplus of 600 W."""

    profile = "battery_sim"
    checkout = "battery_sim"
    figures = {"capacity": 100, "charge_power": 4, "discharge_power": 5, "reserve": 10}
    readings = {"level": 50, "battery_power": 0}
    owners = {"load": 0.6, "surplus": -0.6, "limits": (4, 5, 100)}
    modes = {
        "charge": {"load": -2, "surplus": -2, "limits": (2, 5, 90)},
        "hold": {"load": 0},
        "idle": {"load": 0, "surplus": 0},
        "export": {"load": 1.2, "surplus": 1.2, "limits": (4, 1.2, 100)},
    }

    async def start(self):
        self._meters = {"sensor.bought": 10.0, "sensor.sold": 10.0}
        for meter, kwh in self._meters.items():
            self.hass.states.async_set(meter, kwh, METER)
        battery = {"unique_name": "Shed", "size_kwh": 100}
        answers = [
            {"battery": "Custom"},
            battery | {"max_charge_rate_kw": 4, "max_discharge_rate_kw": 5},
        ]
        for kind, meter in zip(("import", "export"), self._meters, strict=True):
            answers += [{"next_step_id": f"add_{kind}_meter"}, {"sensor_id": meter}]
            answers += [{"next_step_id": "no_tariff_info"}]
        await self.add_by_flow("battery_sim", *answers, {"next_step_id": "all_done"})

    async def settings(self):
        limits = ("charge_limit", "discharge_limit", "maximum_soc")
        return {
            "load": await self._power_while("sensor.bought"),
            "surplus": await self._power_while("sensor.sold"),
            "limits": tuple(self._shown(f"number.shed_{it}") for it in limits),
        }

    async def _power_while(self, meter):
        for _ in range(18):
            self._meters[meter] += 0.6 / 360
            self.hass.states.async_set(meter, self._meters[meter], METER)
            await asyncio.sleep(10)
        rate = "sensor.shed_current_{}_rate".format
        return round(self._shown(rate("discharging")) - self._shown(rate("charging")), 1)

    def _shown(self, entity_id):
        return float(self.hass.states.get(entity_id).state)
