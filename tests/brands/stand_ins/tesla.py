import time
from unittest.mock import patch

import jwt
from homeassistant.setup import async_setup_component

from ..stand_in import StandIn

NO_GRID = "disallow_charge_from_grid_with_solar_installed"
SCOPES = ["energy_device_data", "energy_cmds"]
LIVE = {
    "percentage_charged": 55,
    "total_pack_energy": 13500,
    "battery_power": -1500,
    "solar_power": 2000,
    "load_power": 700,
    "grid_power": 200,
}


class Powerwall(StandIn):
    """Tesla's service, in place of the client library's one function that makes requests."""

    # The library that 2026.12 pins could not be installed.
    home_assistant = "oldest"
    figures = {"capacity": 13.5}
    owners = {"default_real_mode": "autonomous", NO_GRID: True}
    modes = {
        "charge": {"default_real_mode": "backup", NO_GRID: False},
        "hold": {"default_real_mode": "backup"},
    }

    def serve(self, *clients):
        self._site = dict(self.owners)

        async def request(_, method, path, params=None, json=None):
            return self._answer(path.rpartition("/")[2], json)

        for client in clients:
            self.stack.enter_context(patch(f"tesla_fleet_api.{client}._request", request))

    async def settings(self):
        return self._site

    def _answer(self, name, body):
        if name in ("operation", "grid_import_export"):
            self._site |= {key: value for key, value in body.items() if value is not None}
            return {"response": {"code": 201, "result": True}}
        components = {"battery": True, "solar": True, "grid": True, NO_GRID: self._site[NO_GRID]}
        components["customer_preferred_export_rule"] = "pv_only"
        site = {"energy_site_id": 123456, "site_name": "Home", "components": components}
        responses = {
            "products": [site],
            "site_info": site | {"default_real_mode": self._site["default_real_mode"]},
            "live_status": dict(LIVE),
            "calendar_history": {"time_series": [{"timestamp": "2026-12-01T00:00:00+00:00"}]},
        }
        if name in responses:
            return {"response": responses[name]}
        return {"vehicles": {"results": []}, "tesla_scopes": {"scopes": SCOPES}}[name]


class TeslaFleet(Powerwall):
    profile = "tesla/fleet"

    async def start(self):
        from homeassistant.components import application_credentials as credentials

        self.serve("TeslaFleetApi")
        self.leave_out("auth", "http", "recorder", "websocket_api")
        assert await async_setup_component(self.hass, "application_credentials", {})
        made_up = credentials.ClientCredential("id", "made up")
        await credentials.async_import_client_credential(self.hass, "tesla_fleet", made_up)
        access = jwt.encode({"scp": SCOPES, "ou_code": "EU"}, None, "none")
        token = {"access_token": access, "expires_at": time.time() + 1e6}
        await self.add_entry("tesla_fleet", {"auth_implementation": "tesla_fleet", "token": token})


class Tessie(Powerwall):
    profile = "tesla/tessie"

    async def start(self):
        self.serve("tessie.Tessie")
        await self.add_entry("tessie", {"access_token": "made up"})
