"""The page's place in the sidebar, and what it reads over the websocket."""

import logging

from homeassistant.components import frontend
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import CLIENT_ID, MockConfigEntry, MockUser

from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.frontend import page_path

from ..integration.simulation import NOON
from . import replies


def keys_missing(made_up, real, path=""):
    """Return what the stand-in answers and the integration does not."""
    if isinstance(made_up, list) and made_up and real:
        return keys_missing(made_up[0], real[0], path)
    if not (isinstance(made_up, dict) and real):
        return []
    return [
        missing
        for key, value in made_up.items()
        for missing in (keys_missing(value, real[key], key) if key in real else [f"{path}.{key}"])
    ]


async def test_the_page_comes_with_the_first_entry_and_goes_with_the_last(hass, home):
    assert await async_setup_component(hass, "frontend", {})
    frontend.async_register_built_in_panel(hass, "lovelace", frontend_url_path="dynamic-storage")
    await home.async_start()
    panels, other = hass.data[frontend.DATA_PANELS], MockConfigEntry(domain=DOMAIN)
    other.add_to_hass(hass)

    assert panels["dynamic-storage"].component_name == "lovelace"
    page = panels[page_path(hass)].to_response()
    assert (page["url_path"], page["require_admin"]) == ("dynamic-storage-page", False)

    await home.async_wait(hass.config_entries.async_remove(home.entry.entry_id))
    assert "dynamic-storage-page" in panels
    await hass.config_entries.async_remove(other.entry_id)
    assert "dynamic-storage-page" not in panels


async def test_an_open_page_is_told_before_it_goes(hass, home, hass_ws_client, hass_admin_user):
    await home.async_start()
    token = await hass.auth.async_create_refresh_token(hass_admin_user, CLIENT_ID)
    client = await hass_ws_client(hass, hass.auth.async_create_access_token(token))
    for message in (
        {"type": "subscribe_events", "event_type": "panels_updated"},
        {"type": f"{DOMAIN}/page/subscribe"},
    ):
        await client.send_json_auto_id(message)
        subscription = (await client.receive_json())["id"]

    await home.async_wait(hass.config_entries.async_remove(home.entry.entry_id))
    assert (await client.receive_json())["id"] == subscription


async def test_an_entry_that_is_reloading_is_an_answer_and_no_error(hass, home, view, caplog):
    await home.async_start()
    await home.async_unload()
    reply = await view(config_entry_id=home.entry.entry_id, health=True)

    assert (reply["plan"], reply["entries"][0]["state"]) == (None, "not_loaded")
    assert frontend.async_panel_exists(hass, "dynamic-storage")
    assert [it for it in caplog.records if it.levelno >= logging.ERROR] == []


async def test_health_has_the_inputs_ages_and_the_commands_fates(hass, home, view):
    await home.async_start(NOON, control=True)
    home.battery.losing = True
    await home.async_act("override", mode="charge", duration={"hours": 1}, target_level=80)
    await home.async_show(load="unavailable")
    reply = await view(health=True, past_hours=2)
    health = reply["health"]

    assert {it["role"]: it["problem"] for it in health["inputs"]} == {
        "price": None,
        "level": None,
        "battery_power": None,
        "load": "unavailable",
    }
    assert {it["reported_at"][:16] for it in health["inputs"]} == {"2026-06-10T12:00"}
    (battery,) = health["devices"]
    last = battery["commands"][0]
    assert (last["mode"], last["target"], last["seen"]) == ("charge", 0.8, False)
    assert keys_missing(replies.HEALTH, health) == []
    assert keys_missing(replies.plan(past=[]), reply["plan"]) == []

    home.battery.losing = False
    await home.async_run(minutes=6)
    assert (await view(health=True))["health"]["devices"][0]["commands"][0]["seen"]


async def test_a_user_sees_no_entity_that_they_may_not_read(hass, home, view):
    await home.async_start()
    user = MockUser().add_to_hass(hass)
    user.mock_policy({"entities": {"entity_ids": {home.sensors["level"]: {"read": True}}}})
    reply = await view(user, health=True)

    assert [it["role"] for it in reply["health"]["inputs"]] == ["level"]
    assert reply["plan"]["may_control"] is False
