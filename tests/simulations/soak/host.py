"""The machine that Home Assistant runs on. Each start is a new one, which has only the disk."""

import asyncio
import logging
import math
import time
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from types import MappingProxyType, SimpleNamespace
from unittest.mock import patch

from homeassistant import bootstrap, config_entries, core, loader
from homeassistant.components import frontend
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import event, storage
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from .clock import Loop
from .entry import DOMAIN, ENTRY_ID, history
from .troubles import TROUBLES

LOGGER = logging.getLogger(__name__)
PLATFORMS = ("button", "number", "select", "switch")
# Most homes have the other entities disabled, as writing their states takes much of the time.
WATCHED = (
    "switch.control",
    "sensor.decision",
    "sensor.status",
    "sensor.peak_cap",
    "sensor.month_peak",
    "sensor.solar_limit",
)


class Host(logging.Handler):
    def __init__(self, home, disk):
        super().__init__(logging.ERROR)
        self.home = home
        self.disk = disk
        self.hass = self.loop = None
        self.phase = "off"
        """Or `starting`, `up`, `reloading` and `stopping`."""
        self.notices = set()
        """The translation keys of the integration's repair notices."""
        self.errors = []
        self._entity_ids = {}

    @contextmanager
    def installed(self):
        """Put Home Assistant on the simulated clock and disk."""
        clock = self.home.clock

        def local_now(time_zone=None):
            return datetime.fromtimestamp(clock.now, time_zone or dt_util.get_default_time_zone())

        replaced = (
            (time, "time", lambda: clock.now),
            (time, "monotonic", lambda: clock.now),
            (core, "monotonic", lambda: clock.now),
            (dt_util, "now", local_now),
            (dt_util, "utcnow", lambda: datetime.fromtimestamp(clock.now, UTC)),
            (event, "time_tracker_utcnow", lambda: datetime.fromtimestamp(clock.now, UTC)),
            (event, "time_tracker_timestamp", lambda: clock.now),
            (storage, "write_utf8_file", self.disk.write),
            (storage, "write_utf8_file_atomic", self.disk.write),
            (logging.getLogger(), "handlers", [self]),
        )
        with ExitStack() as stack:
            for replacement in replaced:
                stack.enter_context(patch.object(*replacement))
            stack.callback(self.kill)
            self.disk.put("history", history(self.home))
            yield

    def emit(self, record):
        if self.disk.powered:
            self.errors.append(record)

    @property
    def next_at(self):
        return self.loop.next_at if self.loop else math.inf

    @property
    def entry(self):
        return self.hass.config_entries.async_get_entry(ENTRY_ID)

    def settle(self):
        if self.loop:
            self.loop.settle()

    def state(self, name, of=ENTRY_ID):
        """Return the state of an entity, named as `sensor.status`, of the entry or of a load."""
        return self.hass.states.get(self._entity_id(name, of)) if self.phase == "up" else None

    def shows(self, name, attribute=None, of=ENTRY_ID):
        if state := self.state(name, of):
            return state.attributes.get(attribute) if attribute else state.state
        return None

    def press(self, name, service, of=ENTRY_ID, **data):
        data["entity_id"] = self._entity_id(name, of)
        self._run(self._async_call(name.partition(".")[0], service, data))

    def act(self, action, **data):
        self._run(self._async_call(DOMAIN, action, data | {"config_entry_id": ENTRY_ID}))

    def start(self, devices_after=0):
        """The devices' own integrations may take longer to start."""
        self.phase = "starting"
        self.disk.powered = True
        self.loop = Loop(self.home.clock, self.home.rng("executor"))
        self._run(self._async_start(devices_after))

    def reload(self, **options):
        """Each option is a part of the entry's, with the values that change in it."""
        self.phase = "reloading"
        changed = {part: self.entry.options[part] | values for part, values in options.items()}
        self.hass.config_entries.async_update_entry(
            self.entry, options=self.entry.options | changed
        )
        self._run(self._async_reload())

    def stop(self):
        self.phase = "stopping"
        self._run(self._async_stop())

    def kill(self):
        if not self.loop:
            return
        self.disk.powered = False
        self.home.disconnect()
        self.phase = "off"
        self.loop.abandon()
        self.hass = self.loop = None

    def _run(self, work):
        self.loop.create_task(work).add_done_callback(self._report_failure)

    @staticmethod
    def _report_failure(task):
        if not task.cancelled() and task.exception():
            LOGGER.error("Unexpected exception", exc_info=task.exception())

    async def _async_call(self, domain, service, data):
        try:
            await self.hass.services.async_call(domain, service, data, blocking=True)
        except HomeAssistantError as error:
            self.home.note(f"{service} is refused: {error.translation_key}")

    async def _async_start(self, devices_after):
        hass = self.hass = await self._async_bare_core()
        hass.bus.async_listen(ir.EVENT_REPAIRS_ISSUE_REGISTRY_UPDATED, self._read_notices)
        self._read_notices()
        if not devices_after:
            await self.home.async_connect(hass)
        if self.entry:
            await async_setup_component(hass, DOMAIN, {})
        else:
            await self._async_add_entry()
        if devices_after:
            await asyncio.sleep(devices_after)
            await self.home.async_connect(hass)
        await hass.async_start()
        self._come_up()

    async def _async_reload(self):
        await self.hass.config_entries.async_reload(ENTRY_ID)
        self._come_up()

    async def _async_stop(self):
        await self.hass.async_stop()
        self.home.clock.after(0, self.kill)

    def _come_up(self):
        if self.entry.state is not config_entries.ConfigEntryState.LOADED:
            LOGGER.error("The entry does not load: %s", self.entry.reason)
        self.phase = "up"

    async def _async_bare_core(self):
        hass = core.HomeAssistant(str(self.disk.folder))
        hass.config.skip_pip = True
        hass.config.latitude, hass.config.longitude = self.home.place
        await hass.config.async_set_time_zone(self.home.zone.key)
        loader.async_setup(hass)
        hass.config_entries = config_entries.ConfigEntries(hass, {})
        await bootstrap.async_load_base_functionality(hass)
        # No server is started, so the page is registered with nothing.
        hass.config.components.update({"http", "frontend", "panel_custom", "websocket_api"})
        hass.http = SimpleNamespace(async_register_static_paths=lambda _: asyncio.sleep(0))
        hass.data[frontend.DATA_EXTRA_MODULE_URL] = set()
        for domain in ("homeassistant", *PLATFORMS):
            assert await async_setup_component(hass, domain, {})
        return hass

    async def _async_add_entry(self):
        answers = self.home.entry
        watched = [(name, ENTRY_ID) for name in WATCHED]
        watched += [("sensor.status", it.name) for it in self.home.loads]
        for spec in self.home.scenario["troubles"]:
            of = spec["target"] if spec["target"] in self.home.devices else ENTRY_ID
            watched += [(name, of) for name in TROUBLES[spec["kind"]].entities]
        for name, of in watched:
            domain, key = name.split(".")
            er.async_get(self.hass).async_get_or_create(domain, DOMAIN, f"{of}_{key}")
        entry = config_entries.ConfigEntry(
            domain=DOMAIN,
            entry_id=ENTRY_ID,
            title="Home",
            version=1,
            minor_version=1,
            source="user",
            unique_id=None,
            discovery_keys=MappingProxyType({}),
            data=answers.data,
            options=answers.options,
            subentries_data=answers.subentries,
            pref_disable_new_entities=not self.home.scenario["all_entities"],
        )
        await self.hass.config_entries.async_add(entry)

    def _entity_id(self, name, of):
        if (name, of) not in self._entity_ids:
            domain, key = name.split(".")
            found = er.async_get(self.hass).async_get_entity_id(domain, DOMAIN, f"{of}_{key}")
            self._entity_ids[name, of] = found or name
        return self._entity_ids[name, of]

    @core.callback
    def _read_notices(self, _event=None):
        if self.disk.powered:
            issues = ir.async_get(self.hass).issues.values()
            self.notices = {
                it.translation_key for it in issues if it.domain == DOMAIN and it.active
            }
