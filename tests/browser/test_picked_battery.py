"""A battery of the real battery_sim is picked from the list, tested and driven."""

import os
import time
from contextlib import suppress
from pathlib import Path

import pytest
from aiohttp import ClientError

from scripts.sandbox.client import SandboxError, wait_for
from scripts.sandbox.instance import complaints

CHECKOUT = os.environ.get("BATTERY_SIM")
SOURCE = Path(CHECKOUT or "", "custom_components", "battery_sim").absolute()
METER = {"unit_of_measurement": "kWh", "device_class": "energy", "state_class": "total_increasing"}
BATTERY = {
    "unique_name": "Shed",
    "size_kwh": 8,
    "max_charge_rate_kw": 3.6,
    "max_discharge_rate_kw": 3,
    "update_frequency": 5,
}

pytestmark = pytest.mark.skipif(
    not CHECKOUT, reason="needs a checkout of hif2k1/battery_sim, named by BATTERY_SIM"
)


@pytest.fixture
async def battery_sim(demo, client):
    """The demo's Home Assistant, restarted with battery_sim, and with a battery made in it."""
    link = Path(demo["log"]).with_name("custom_components") / "battery_sim"
    link.symlink_to(SOURCE)
    link.with_name("__init__.py").touch()  # Otherwise the repository's folder of that name wins.

    async def offers_the_flow():
        with suppress(ClientError, SandboxError):
            if (await client.get("config"))["state"] == "RUNNING":
                return await client.post("config/config_entries/flow", {"handler": link.name})
        return None

    with suppress(ClientError, SandboxError):
        await client.call("homeassistant.restart")
    flow = await wait_for("battery_sim to be loaded", offers_the_flow, 180)
    answers = [{"battery": "Custom"}, BATTERY]
    for way in ("import", "export"):
        await client.post(f"states/sensor.grid_{way}", {"state": 100, "attributes": METER})
        answers += [{"next_step_id": f"add_{way}_meter"}, {"sensor_id": f"sensor.grid_{way}"}]
        answers += [{"next_step_id": "no_tariff_info"}]
    for answer in [*answers, {"next_step_id": "all_done"}]:
        await client.post(f"config/config_entries/flow/{flow['flow_id']}", answer)


async def test_a_battery_is_picked_by_name_tested_and_driven(battery_sim, user, demo, client):
    await user.add_integration()
    await user.sees("Simulated battery: Shed")
    await user.choose("Price source", "ComEd Hourly Pricing")
    await user.go_on()
    await user.open_section("Connection")
    await user.type("Base URL", demo["comed_url"], "text")
    await user.go_on()
    await user.sees("50 %")
    await user.go_on()
    assert user.screens == ["user", "prices", "summary", "create_entry"]

    async def shows(entity_id, expected):
        async def look():
            return await client.state(entity_id) == expected

        await wait_for(f"{entity_id} to show {expected}", look)

    (entry,) = await client.get("config/config_entries/entry?domain=dynamic_storage")
    await client.call("button.press", entity_id="button.dynamic_storage_test_my_battery")
    began = time.monotonic()

    async def tested():
        """Meanwhile the house draws 1 kW, since `hold` cannot be seen without a load."""
        hours = (time.monotonic() - began) / 3600
        # A meter that has not moved since set-up has no rate for ten minutes.
        for way, kw in (("import", 1.01), ("export", 0.01)):
            reading = {"state": 100 + kw * hours, "attributes": METER}
            await client.post(f"states/sensor.grid_{way}", reading)
        result = await client.state("sensor.dynamic_storage_battery_test")
        return result not in ("running", "unknown") and result

    assert await wait_for("the battery's test to end", tested, 300) == "works"

    control = "switch.dynamic_storage_control"
    await client.call("switch.turn_on", entity_id=control)
    await client.call("number.set_value", entity_id="number.shed_charge_limit", value=2.5)
    override = {"config_entry_id": entry["entry_id"], "duration": {"minutes": 30}}
    await client.call("dynamic_storage.override", mode="charge", **override)
    await shows("select.shed_battery_mode", "Force charge")
    await shows("sensor.shed_current_charging_rate", "3.6")
    await client.call("dynamic_storage.override", mode="hold", **override)
    await shows("select.shed_battery_mode", "Charge only")
    await client.call("switch.turn_off", entity_id=control)
    await shows("select.shed_battery_mode", "Default mode")
    await shows("number.shed_charge_limit", "2.5")
    assert complaints(Path(demo["log"])) == []
