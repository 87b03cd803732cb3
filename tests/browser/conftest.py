import asyncio
import json
from pathlib import Path

import pytest

from ..frontend.chromium import open_page

DEMO = Path(__file__).parents[2] / "scripts" / "demo"


@pytest.fixture
async def page():
    async with open_page(viewport={"width": 1280, "height": 1000}) as page:
        yield page


@pytest.fixture
async def demo(page):
    """A real Home Assistant with a simulated home and price feed, and nothing set up yet.

    It comes after `page`, so that it is not started where there is no browser.
    """
    process = await asyncio.create_subprocess_exec(
        DEMO, "--unconfigured", "--json", stdout=asyncio.subprocess.PIPE
    )
    try:
        announcement = await process.stdout.readline()
        assert announcement, "scripts/demo did not start"
        yield json.loads(announcement)
    finally:
        if process.returncode is None:
            process.terminate()
        await process.communicate()
