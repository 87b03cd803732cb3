import asyncio
import json
import os
import sys
from contextlib import AsyncExitStack
from pathlib import Path

import pytest
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

import custom_components
from custom_components.dynamic_storage.control.account import Account
from custom_components.dynamic_storage.control.command import Command
from custom_components.dynamic_storage.control.config import ControlConfig, ControlMethod
from custom_components.dynamic_storage.control.drivers import driver_for
from custom_components.dynamic_storage.control.profiles.discovery import async_find_batteries
from custom_components.dynamic_storage.control.writer import Writer
from custom_components.dynamic_storage.engine.battery import NORMAL_MODE, Mode
from custom_components.dynamic_storage.engine.encoding import decode, encode
from scripts.sandbox.confined import refuse_other_hosts

from .clock import skipping_clock
from .registers import PORTS
from .stand_in import COMMANDS


class Bench:
    """An integration with its stand-in, and the driver with a disk that outlasts it."""

    def __init__(self, hass, stand_in):
        self.hass, self.stand_in, self._disk = hass, stand_in, None

    @property
    def battery(self):
        (found,) = async_find_batteries(self.hass)
        return found

    async def enable(self, entity_ids):
        for entity_id in entity_ids:
            er.async_get(self.hass).async_update_entity(entity_id, disabled_by=None)
        if entity_ids:
            # Home Assistant reloads the integration half a minute later.
            await asyncio.sleep(35 + self.stand_in.poll_seconds)

    def start_driver(self):
        battery = self.battery
        self.config = ControlConfig(
            ControlMethod.PROFILE, battery.profile.id, battery.anchor.id, (*battery.modes,), 5
        )
        self.writer = Writer(self.hass, self._save)
        if self._disk:
            self.writer.take(decode(Account, json.loads(self._disk), "account", []))
        self.driver = driver_for(self.config, self.writer)
        self.writer.observe(self.driver.entity_ids)

    async def send(self, mode, share=1):
        kw, percent = COMMANDS.get(mode, (2.0, 10))
        await self.driver.async_send(Command(Mode(mode), share * kw, percent / 10, 10))

    async def change(self, mode):
        """Leave another mode for this one as the controller does."""
        if not self.driver.undoes_other_modes:
            await self.send(NORMAL_MODE)
        await self.send(mode)

    async def expect(self, mode, *, lasting=False):
        """Give the entities as long as the profile does, and then look at them and the device."""
        seconds = self.driver.read_back_seconds
        await asyncio.sleep(first := min(seconds, 10))
        if lasting or not self._is_read_back(mode):
            await asyncio.sleep(seconds - first)
        found, wanted = await self.stand_in.settings(), self.stand_in.expected(mode)
        wrong = {
            name: f"{found.get(name)}, not {wanted.get(name)}"
            for name in {*found, *wanted} - self.stand_in.ignored(mode)
            if found.get(name) != wanted.get(name)
        }
        assert not wrong, f"in {mode}: {wrong}"
        shown = {it: self.hass.states.get(it).state for it in self.driver.entity_ids}
        assert self._is_read_back(mode), f"{mode} is not read back from {shown}"

    def _is_read_back(self, mode):
        self.writer.observe(self.driver.entity_ids)
        return self.driver.read_back(Mode(mode)) is not False and self.writer.read_back()

    async def _save(self):
        self._disk = json.dumps(encode(self.writer.account))


@pytest.fixture(scope="session")
def _on_loopback():
    """Integrations that cannot reach a device try other ports, or search the network."""

    def refuse_other_ports(event, arguments):
        if event in ("socket.connect", "socket.sendto") and arguments[1][1] not in PORTS:
            raise PermissionError(f"no stand-in listens at {arguments[1]}")

    sys.addaudithook(refuse_other_hosts)
    sys.addaudithook(refuse_other_ports)


@pytest.fixture
def checkout(brand, hass_config_dir, monkeypatch):
    if not brand.checkout:
        return None
    given = os.environ.get("BRAND_CHECKOUTS")
    if not given or not (folder := Path(given, brand.checkout)).is_dir():
        pytest.skip(f"needs a folder with a checkout of {brand.checkout}: scripts/brands FOLDER")
    installed = Path(hass_config_dir, "custom_components")
    installed.mkdir(exist_ok=True)
    # A repository may also be the integration's folder itself.
    for pattern in ("manifest.json", "custom_components/*/manifest.json"):
        for manifest in folder.glob(pattern):
            (installed / manifest.parent.name).symlink_to(manifest.parent)
    paths = [*custom_components.__path__, str(installed)]
    monkeypatch.setattr(custom_components, "__path__", paths)
    return folder


@pytest.fixture
def hass_config_dir(hass_tmp_config_dir):
    return hass_tmp_config_dir


@pytest.fixture
def expected_lingering_tasks():
    """How tidily an integration unloads is not what is checked here."""
    return True


@pytest.fixture
def expected_lingering_timers():
    return True


@pytest.fixture
async def bench(brand, checkout, _on_loopback, socket_enabled, hass, enable_custom_integrations):
    """A battery that is ready to be driven: what set-up would name as disabled is enabled."""
    hass.loop.set_debug(False)
    assert await async_setup_component(hass, "homeassistant", {})
    with skipping_clock(hass.loop):
        async with AsyncExitStack() as stack:
            made = Bench(hass, brand(hass, checkout, stack))
            async with asyncio.timeout(600):
                await made.stand_in.start()
            await asyncio.sleep(brand.poll_seconds)
            await made.enable(made.battery.disabled)
            made.start_driver()
            yield made
