import json
from http import HTTPStatus
from unittest.mock import patch

from ..registers import HOST
from ..stand_in import StandIn

BOTH = ["charge_allowed", "discharge_allowed"]
# The token tells the two devices apart.
DEVICES = {
    "HWE-P1": {"power_w": 200},
    "HWE-BAT": {"power_w": 1500, "state_of_charge_pct": 55},
}


class HomeWizard(StandIn):
    profile = "homewizard"
    owners = {"mode": "zero", "permissions": BOTH}
    modes = {
        "charge": {"mode": "to_full"},
        "hold": {"permissions": ["charge_allowed"]},
        "idle": {"mode": "standby", "permissions": []},
    }

    async def start(self):
        self._group = dict(self.owners)

        async def request(client, path, method="GET", data=None):
            return HTTPStatus.OK, json.dumps(self._answer(client._token, path, data))

        self.stack.enter_context(patch("homewizard_energy.HomeWizardEnergyV2._request", request))
        for product in DEVICES:
            data = {"ip_address": HOST, "token": product}
            await self.add_entry("homewizard", data, unique_id=f"{product}_{product.lower()}")

    async def settings(self):
        # Charging to full does not look at the permissions.
        return self._group | ({"permissions": BOTH} if self._group["mode"] == "to_full" else {})

    def _answer(self, product, path, data):
        if path == "/api/batteries":
            self._group |= json.loads(json.dumps(data or {}))
            limits = {"max_consumption_w": 1600, "max_production_w": 800, "battery_count": 1}
            return self._group | limits | {"power_w": 1500, "target_power_w": 1500}
        device = {"product_name": product, "product_type": product, "serial": product.lower()}
        return {
            "/api": device | {"firmware_version": "6.0300", "api_version": "2.3.0"},
            "/api/measurement": DEVICES[product],
            "/api/system": {"cloud_enabled": True},
        }[path]
