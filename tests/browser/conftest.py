import json
import subprocess
from pathlib import Path

import pytest
from aiohttp import ClientSession

from scripts.sandbox.client import Client

from ..frontend.chromium import find_chromium, open_page
from .user import User

DEMO = Path(__file__).parents[2] / "scripts" / "demo"


@pytest.fixture
async def page():
    async with open_page(viewport={"width": 1280, "height": 1000}) as page:
        yield page


@pytest.fixture(scope="module")
def demo():
    """A real Home Assistant with a simulated home and price feed, and nothing set up yet."""
    find_chromium()
    with subprocess.Popen([DEMO, "--unconfigured", "--json"], stdout=subprocess.PIPE) as process:
        try:
            announcement = process.stdout.readline()
            assert announcement, "scripts/demo did not start"
            yield json.loads(announcement)
        finally:
            process.terminate()


@pytest.fixture
async def client(demo, socket_enabled):
    """Home Assistant's API. The entries that a test has made are deleted after it."""
    async with ClientSession() as session:
        client = Client(session, demo["url"], demo["token"])
        yield client
        entries = "config/config_entries/entry"
        for entry in await client.get(f"{entries}?domain=dynamic_storage"):
            headers = {"Authorization": f"Bearer {client.token}"}
            await session.delete(f"{client.url}/api/{entries}/{entry['entry_id']}", headers=headers)


@pytest.fixture
async def user(page, demo, client, tmp_path):
    user = User(page, tmp_path)
    await user.log_in(demo)
    return user
