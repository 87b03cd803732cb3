from pathlib import Path

import pytest

from custom_components.dynamic_storage.frontend import MODULES_FOLDER

from ..integration.conftest import home
from .chromium import open_page
from .replies import NOW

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
        replies["get_plan"] = get_plan
        await page.evaluate(
            "mount", {"view": view, "config": config, "locale": locale, "replies": replies}
        )

    return mount
