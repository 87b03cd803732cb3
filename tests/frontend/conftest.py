from functools import partial
from pathlib import Path

import pytest
from pytest_homeassistant_custom_component.common import CLIENT_ID

from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.frontend import MODULES_FOLDER

from ..integration.conftest import home
from .chromium import open_page
from .replies import FORESEEN, NOW

__all__ = ["home"]

ORIGIN = "http://127.0.0.1"
STAGE = Path(__file__).with_name("stage.html")


@pytest.fixture
async def page():
    """The stage, on a phone in New York. Requests are answered from files, with no server."""

    async def serve(route):
        name = route.request.url.removeprefix(f"{ORIGIN}/")
        await route.fulfill(path=MODULES_FOLDER.parent / name if name else STAGE)

    phone = {"viewport": {"width": 340, "height": 1400}, "has_touch": True}
    async with open_page(timezone_id="America/New_York", **phone) as page:
        await page.route("**/*", serve)
        await page.clock.install(time=NOW)
        await page.goto(ORIGIN)
        yield page


@pytest.fixture
def mount(page):
    """Put a new card on the stage, or a view of the page, given Home Assistant's replies."""

    async def mount(get_plan, *, view=None, config=None, locale=None, **replies):
        replies = {"foresee/level": FORESEEN, "foresee/now": FORESEEN} | replies
        replies["get_plan"] = get_plan
        await page.evaluate(
            "mount", {"view": view, "config": config, "locale": locale, "replies": replies}
        )

    return mount


@pytest.fixture
def send(hass, home, hass_ws_client, hass_admin_user):
    """Send one of the page's commands to the simulated home's entry, and return the reply."""

    async def send(command, user=hass_admin_user, **fields):
        token = await hass.auth.async_create_refresh_token(user, CLIENT_ID)
        client = await hass_ws_client(hass, hass.auth.async_create_access_token(token))
        await client.send_json_auto_id({"type": f"{DOMAIN}/{command}", **fields})
        reply = await client.receive_json()
        await client.close()
        return reply["result"] if reply["success"] else reply["error"]["code"]

    return send


@pytest.fixture
def view(send):
    return partial(send, "view")
